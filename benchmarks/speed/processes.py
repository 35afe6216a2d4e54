"""What takes whole processes to measure: start-up, peak memory and a second core."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.speed.line import Line
from modelcore.inference.kernels import kernel_folder
from modelcore.models.registry import MODELS

_PEAK = """
import pathlib, re, sys, wardcast
wardcast.fit(wardcast.load("IN"), sys.argv[1], "2020-10-15").forecast(180)
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
_BACKTEST = """
import sys, time, wardcast
wardcast.backtest(panel="india", workers=1, latest=1, seed=0)
started = time.perf_counter()
wardcast.backtest(panel="india", workers=int(sys.argv[1]))
print(time.perf_counter() - started)
"""


def _backtest_seconds(workers: int) -> float:
    """The India panel by the clock, with no forecast kept, once data and kernels are loaded."""
    with tempfile.TemporaryDirectory() as cache:
        folders = {"WARDCAST_CACHE": cache, "WARDCAST_KERNELS": str(kernel_folder())}
        command = [sys.executable, "-c", _BACKTEST, str(workers)]
        return float(subprocess.check_output(command, env=os.environ | folders))


def lines() -> Iterator[Line]:
    times = []
    for _ in range(7):
        started = time.perf_counter()
        command = [Path(sys.executable).with_name("wardcast"), "--help"]
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    yield Line.at_most("`wardcast --help`", sorted(times)[3], 0.3, "s")

    peaks = {m: int(subprocess.check_output([sys.executable, "-c", _PEAK, m])) for m in MODELS}
    largest = max(peaks, key=peaks.__getitem__)
    detail = f" (`{largest}`, the largest)"
    yield Line.at_most("Peak memory of one fit", peaks[largest] / 1024, 500, "MB", detail)

    one, two = _backtest_seconds(1), _backtest_seconds(2)
    detail = f"{two:.1f} s against {one:.1f} s"
    yield Line.faster("A backtest on two cores", one / two, 1.7, "one core", detail)
