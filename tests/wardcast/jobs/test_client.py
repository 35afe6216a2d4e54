import logging
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import pytest

from modelcore.errors import InputError, UnknownNameError
from tests.processes import until
from tests.toy_jobs import Toy
from wardcast import jobs, logs
from wardcast.cache import store
from wardcast.jobs import execution, limits, pool

HELD = Toy(held=True)


def waiting(count):
    until(lambda: len(store.local().entries("wanted/")) == count)


def test_twenty_identical_requests_run_once(workshop):
    with ThreadPoolExecutor(20) as threads:
        results = threads.map(jobs.wait, [HELD, HELD.but(region="DEMO")] * 10)
        waiting(20)
        workshop.release.set()
        assert [result["number"] for result in results] == [0] * 20
    assert workshop.started == [0]


def test_a_job_goes_from_idle_to_done(workshop):
    assert jobs.status(HELD).state == "idle"
    jobs.submit(HELD)
    until(lambda: jobs.status(HELD) == jobs.Status("running", 0.5, "Held"))
    assert jobs.cached(HELD) is None
    steps = []
    jobs.wait(HELD, lambda *step: (steps.append(step), workshop.release.set()))
    assert steps[0] == (0.5, "Held")
    assert jobs.submit(HELD).state == "done"
    assert workshop.started == [0]


def test_a_job_stops_only_when_nobody_wants_it(workshop):
    jobs.submit(HELD, owner="one")
    jobs.submit(HELD, owner="other")
    until(lambda: workshop.started)
    jobs.cancel(HELD, owner="one")
    with pytest.raises(jobs.NotReadyError):
        jobs.wait(Toy(number=1), timeout=0.4)
    assert workshop.ended == []
    jobs.cancel(HELD, owner="other")
    until(lambda: jobs.status(HELD).state == "idle")
    workshop.release.set()
    assert jobs.wait(HELD)


def test_a_cancelled_job_never_starts(workshop):
    for request in (HELD, Toy(number=1)):
        jobs.submit(request)
    jobs.cancel(Toy(number=1))
    workshop.release.set()
    jobs.wait(Toy(number=2))
    assert workshop.started == [0, 2]


def test_a_job_outlives_its_callers_patience(workshop):
    with pytest.raises(jobs.NotReadyError):
        jobs.wait(HELD, timeout=0)
    jobs.cancel(HELD)
    workshop.release.set()
    until(lambda: jobs.cached(HELD))


def test_interactive_work_goes_before_bulk_work(workshop):
    jobs.submit(HELD)
    for number in (1, 2, 3):
        jobs.submit(Toy(number=number), bulk=True)
    jobs.submit(Toy(number=4))
    jobs.submit(Toy(number=3))
    workshop.release.set()
    jobs.wait_all([Toy(number=number) for number in (1, 2, 3)])
    assert workshop.started == [0, 4, 3, 1, 2]


def test_bulk_work_leaves_a_worker_free(workshop, monkeypatch):
    monkeypatch.setenv("WARDCAST_WORKERS", "3")
    monkeypatch.setattr(pool.Worker, "run", lambda self, job: execution.execute(job))
    for number in (1, 2, 3):
        jobs.submit(HELD.but(number=number), bulk=True)
    jobs.wait(Toy(number=4))
    until(lambda: len(workshop.started) >= 3)
    assert sorted(workshop.started) == [1, 2, 4]


def test_a_batch_keeps_its_failures_in_place(workshop):
    good, bad, unknown = jobs.wait_all([Toy(number=7), Toy(fault="input"), Toy(region="Narnia")])
    assert good["number"] == 7
    assert type(bad) is InputError and isinstance(unknown, InputError)
    assert len(workshop.started) == 2


def test_a_full_queue_refuses_only_new_work(workshop, monkeypatch):
    monkeypatch.setenv("WARDCAST_QUEUE", "1")
    jobs.wait(Toy(number=1))
    jobs.submit(HELD)
    with pytest.raises(jobs.BusyError, match="busy") as refusal:
        jobs.submit(Toy(number=2))
    assert refusal.value.retry_after > 0
    assert jobs.submit(HELD).state in {"queued", "running"}
    assert jobs.wait(Toy(number=1))


def test_a_clients_rate_counts_only_new_work(workshop, monkeypatch):
    monkeypatch.setenv("WARDCAST_FITS_PER_MINUTE", "2")
    monkeypatch.setattr(limits, "time", type("Clock", (), {"time": lambda: 6015}))

    def ask(address, number):
        context = copy_context()
        context.run(limits.client.set, address)
        return context.run(jobs.wait, Toy(number=number))

    for number in (1, 2, 1, 2, 1):
        ask("a", number)
    with pytest.raises(jobs.BusyError) as refusal:
        ask("a", 3)
    assert refusal.value.retry_after == 45
    assert ask("b", 3) and ask("a", 3)


def test_a_failure_waits_for_a_poller_and_is_then_tried_again(workshop):
    request = Toy(fault="input")
    jobs.submit(request)
    until(lambda: jobs.submit(request).state == "failed")
    for runs in (1, 2):
        with pytest.raises(InputError, match="Mrs Rao"):
            jobs.wait(request)
        assert len(workshop.started) == runs


def test_a_fault_reaches_neither_the_user_nor_the_log_with_its_text(workshop, monkeypatch, caplog):
    monkeypatch.setattr(logs, "log", logging.getLogger("under test"))
    with pytest.raises(jobs.JobError, match="fault in wardcast") as failure:
        jobs.wait(Toy(fault="bug"))
    assert "KeyError" in caplog.text
    assert "KeyError: 'Mrs Rao" not in caplog.text + str(failure.value)


def test_an_unknown_region_is_refused_at_once(workshop):
    with pytest.raises(UnknownNameError):
        jobs.submit(Toy(region="upload-" + "0" * 32))
    assert jobs.status(Toy(region="Narnia")).state == "failed"


def test_the_cache_folder_may_be_deleted_during_a_job(workshop, own_cache):
    with ThreadPoolExecutor() as threads:
        result = threads.submit(jobs.wait, HELD)
        until(lambda: workshop.started)
        shutil.rmtree(own_cache, ignore_errors=True)
        workshop.release.set()
        assert result.result()["number"] == 0


def test_a_cache_that_cannot_be_written_is_a_plain_message(workshop, own_cache):
    own_cache.write_text("a file where the folder should be")
    with pytest.raises(jobs.JobError, match="cannot write to its cache"):
        jobs.wait(Toy())
    assert jobs.compute(Toy())["number"] == 0
