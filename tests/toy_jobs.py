"""A kind of job that costs nothing, and that a test can hold up or break."""

import threading

import pytest

from modelcore.errors import InputError
from modelcore.options import Options
from tests.processes import until
from wardcast.cache import store
from wardcast.jobs import Kind
from wardcast.jobs.kinds import kinds


class Toy(Options):
    region: str = "demo"
    number: int = 0
    held: bool = False
    fault: str = ""


class Workshop:
    """`started` lists the runs by number. Held ones go on until `release` is set."""

    def __init__(self):
        self.started, self.ended, self.release = [], [], threading.Event()

    def run(self, request, series, progress):
        self.started.append(request.number)
        try:
            while request.held and not self.release.wait(0.01):
                progress(0.5, "Held")
            if request.fault:
                raise (InputError if request.fault == "input" else KeyError)("Mrs Rao, bed 4")
            return {"number": request.number, "padding": bytes(300_000)}
        finally:
            self.ended.append(request.number)


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """An empty cache, whose jobs run in this process."""
    monkeypatch.setenv("WARDCAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("WARDCAST_WORKERS", "0")
    return tmp_path / "cache"


@pytest.fixture
def workshop(own_cache, monkeypatch):
    shop = Workshop()
    monkeypatch.setitem(kinds(), "toy", Kind("toy", Toy, shop.run))
    yield shop
    shop.release.set()

    until(lambda: not any(map(store.local().entries, ("running/", "interactive/", "bulk/"))))
