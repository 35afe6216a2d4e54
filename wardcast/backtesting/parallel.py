"""Shares work among the cores of this machine."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from typing import TypeVar

from threadpoolctl import threadpool_limits

Item = TypeVar("Item")
Result = TypeVar("Result")

_LARGEST_BATCH = 8
# Work that ends sooner than this, in seconds, is not worth starting fresh interpreters for.
_HEAD_START = 1.0


def share_out(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Iterator[tuple[int, Result]]:
    """Yields each item's position and result as it is done, on `workers` cores."""
    waiting = deque(enumerate(items))
    alone_until = time.monotonic() + (0 if _can_fork() else _HEAD_START)
    while waiting and (min(workers, len(waiting)) == 1 or time.monotonic() < alone_until):
        yield from _run(work, [waiting.popleft()])
    if waiting:
        yield from _in_processes(work, list(waiting), min(workers, len(waiting)))


def _can_fork() -> bool:
    """A fork has nothing to import, but would inherit any lock that another thread holds."""
    return sys.platform == "linux" and threading.active_count() == 1


def _in_processes(
    work: Callable[[Item], Result], items: list[tuple[int, Item]], workers: int
) -> Iterator[tuple[int, Result]]:
    # Unlike multiprocessing's, loky's fresh interpreters do not run the caller's script again.
    from loky import ProcessPoolExecutor

    context = multiprocessing.get_context("fork") if _can_fork() else None
    pool = ProcessPoolExecutor(workers, context=context, initializer=_settle, initargs=(work,))
    finished = False
    try:
        futures = [pool.submit(_run, work, batch) for batch in _batches(items, workers)]
        for future in as_completed(futures):
            yield from future.result()
        finished = True
    finally:
        pool.shutdown(kill_workers=not finished)


def _batches(items: list[Item], workers: int) -> Iterator[list[Item]]:
    """Smaller toward the end, so that all workers finish together."""
    start = 0
    while start < len(items):
        size = max(1, min(_LARGEST_BATCH, (len(items) - start) // (4 * workers)))
        yield items[start : start + size]
        start += size


def _settle(work: Callable[..., object]) -> None:
    """Prepares a worker. Receiving `work` has imported the libraries that it needs."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    # loky may collect garbage every second, which need not search the libraries' objects.
    gc.freeze()
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


def _run(work: Callable[[Item], Result], batch: list[tuple[int, Item]]) -> list[tuple[int, Result]]:
    return [(position, work(item)) for position, item in batch]
