"""Real servers, workers and Redis on loopback, each ended with its test."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

import psutil
import pytest
import requests

ROOT = Path(__file__).resolve().parents[1]
WARDCAST = [sys.executable, "-m", "wardcast"]
# A first fit compiles its kernels, on a machine that may be busy.
PATIENCE = 240


def until(condition):
    """Waits for `condition()` to be true, and returns it."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def fit_workers(parent):
    """The pool's processes under `parent`, or under this process if that is None."""
    found = []
    for child in (parent or psutil.Process()).children(recursive=True):
        with suppress(psutil.Error):
            if any(part.endswith("worker.py") for part in child.cmdline()):
                found.append(child)
    return found


class Running:
    def __init__(self, process, log):
        self.process, self._log = process, log

    @property
    def log(self):
        return self._log.read_text()

    def says(self, pattern):
        def found():
            assert self.process.poll() is None, self.log
            return re.search(pattern, self.log)

        return until(found)

    @property
    def address(self):
        return self.says(r"http://127\.0\.0\.1:\d+")[0]

    def get(self, path, **query):
        with requests.Session() as session:
            session.trust_env = False
            return session.get(self.address + path, params=query, timeout=PATIENCE + 60)

    def forecast(self, **query):
        query = {"region": "demo", "model": "growth", "format": "csv", "wait": PATIENCE} | query
        return self.get("/api/v1/forecast", **query)

    def kill(self):
        with suppress(psutil.Error):
            for process in [self.process, *self.process.children(recursive=True)]:
                with suppress(psutil.Error):
                    process.kill()
        self.process.wait()


@contextmanager
def running(command, **settings):
    """Without WARDCAST_DATA, so that the opening view is the quick `demo`."""
    environment = os.environ | {name: str(value) for name, value in settings.items()}
    environment.pop("WARDCAST_DATA", None)
    with NamedTemporaryFile() as log:
        process = psutil.Popen(
            command, cwd=ROOT, env=environment, stdout=log, stderr=subprocess.STDOUT
        )
        started = Running(process, Path(log.name))
        try:
            yield started
        finally:
            started.kill()


def serving(port=0, **settings):
    return running([*WARDCAST, "serve", "--port", str(port)], **settings)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as held:
        return held.getsockname()[1]


@contextmanager
def redis_server(port):
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server on PATH")
    options = ["--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with running(["redis-server", *options]) as redis:
        redis.says("Ready to accept")
        yield redis
