import os
import sys
import threading

import psutil
import pytest

from tests.processes import is_gone, running, until
from wardcast.backtesting import parallel


@pytest.fixture(params=["forked", "fresh"] if sys.platform == "linux" else ["fresh"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(parallel, "_can_fork", lambda: request.param == "forked")
    monkeypatch.setattr(parallel, "_HEAD_START", 0)


def test_every_item_is_done_once_by_processes_that_then_end(either_way):
    done = list(parallel.share_out(lambda item: (item * item, os.getpid()), range(99), workers=2))
    assert sorted((position, square) for position, (square, _) in done) == [
        (item, item * item) for item in range(99)
    ]
    assert not any(psutil.pid_exists(pid) for _, (_, pid) in done)


def test_a_process_that_dies_stops_the_run(either_way):
    with pytest.raises(RuntimeError, match="terminated"):
        list(parallel.share_out(lambda item: os._exit(1), range(6), workers=2))


def test_beside_another_thread_nothing_is_forked_and_short_work_stays_here(monkeypatch):
    monkeypatch.setattr(parallel, "_HEAD_START", 60)
    done = []
    work = parallel.share_out(lambda item: os.getpid(), range(3), workers=2)
    thread = threading.Thread(target=done.extend, args=(work,))
    thread.start()
    thread.join()
    assert done == [(position, os.getpid()) for position in range(3)]


def test_the_processes_end_when_their_parent_is_killed():
    script = """
import time
from wardcast.backtesting.parallel import share_out
list(share_out(lambda item: print("busy", flush=True) or time.sleep(600), range(2), 2))
"""
    with running([sys.executable, "-c", script]) as parent:
        parent.says("(?s)busy.*busy")
        workers = parent.process.children()
        parent.process.kill()
        until(lambda: all(map(is_gone, workers)))
