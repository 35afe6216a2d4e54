"""The store that the processes of one machine share."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from wardcast.cache.protocol import Entry
from wardcast.errors import StoreError

_SWEEP_SECONDS = 60


class FileStore:
    """One file a key, whose modification time is its expiry.

    There is no index and no open handle, so any file, or the whole folder, may vanish at any time.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._swept = time.monotonic()

    def get(self, key: str) -> bytes | None:
        with suppress(OSError):
            if self.has(key):
                return (self._folder / key).read_bytes()
        return None

    def has(self, key: str) -> bool:
        try:
            return (self._folder / key).stat().st_mtime > time.time()
        except OSError:
            return False

    def put(self, key: str, value: bytes, seconds: float) -> None:
        # The expiry must be set before the file appears, and a cache needs no fsync.
        path = self._folder / key
        partial = path.with_name(f".{uuid.uuid4().hex}")
        with self._writing(path), suppress(FileNotFoundError):
            try:
                partial.write_bytes(value)
                _expire(partial, seconds)
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)

    def add(self, key: str, value: bytes, seconds: float) -> bool:
        with self._locked():
            free = not self.has(key)
            if free:
                self.put(key, value, seconds)
            return free

    def touch(self, key: str, seconds: float) -> None:
        with suppress(OSError):
            _expire(self._folder / key, seconds)

    def count(self, key: str, seconds: float) -> int:
        with self._locked():
            before = self.get(key) or b""
            total = int(before) + 1 if before.isdigit() else 1
            self.put(key, b"%d" % total, seconds)
            return total

    def delete(self, *keys: str) -> None:
        for key in keys:
            with suppress(OSError):
                (self._folder / key).unlink()

    def entries(self, prefix: str) -> list[Entry]:
        found = self._listing(*prefix.split("/"))
        return [entry for entry in found if entry.seconds_left > 0 and "/." not in entry.key]

    def _listing(self, group: str, start: str = "") -> list[Entry]:
        """Expired and half-written files too."""
        found, now = [], time.time()
        with suppress(OSError), os.scandir(self._folder / group) as files:
            for file in files:
                if file.name.startswith(start):
                    with suppress(OSError):
                        status = file.stat()
                        key = f"{group}/{file.name}"
                        found.append(Entry(key, status.st_size, status.st_mtime - now))
        return found

    def _sweep(self) -> None:
        if time.monotonic() - self._swept < _SWEEP_SECONDS:
            return
        self._swept = time.monotonic()
        with suppress(OSError):
            for group in self._folder.iterdir():
                found = self._listing(group.name)
                self.delete(*(e.key for e in found if e.seconds_left < -_SWEEP_SECONDS))

    @contextmanager
    def _locked(self) -> Iterator[None]:
        path = self._folder / "lock"
        with self._writing(path), FileLock(path, timeout=30, poll_interval=0.005):
            yield

    @contextmanager
    def _writing(self, path: Path) -> Iterator[None]:
        self._sweep()
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.parent.mkdir(exist_ok=True)
            yield
        except OSError as error:
            raise StoreError(
                f"The server cannot write to its cache ({error.strerror or 'it is locked'}). "
                "Try again, or ask its owner to check the disk and WARDCAST_CACHE."
            ) from error


def _expire(path: Path, seconds: float) -> None:
    now = time.time()
    os.utime(path, (now, now + seconds))
