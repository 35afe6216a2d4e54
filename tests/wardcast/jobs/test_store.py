import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.processes import free_port, redis_server
from wardcast.cache.in_files import FileStore
from wardcast.cache.in_redis import RedisStore


@pytest.fixture(params=["files", "redis"])
def store(request, tmp_path):
    if request.param == "files":
        yield FileStore(tmp_path)
        return
    with redis_server(port := free_port()):
        yield RedisStore(f"redis://127.0.0.1:{port}/0")


def test_keys_expire_unless_touched(store):
    store.put("a/kept", b"1", 60)
    store.put("a/lapsing", b"22", 60)
    store.put("b/kept", b"333", 60)
    store.touch("a/lapsing", 0.01)
    store.touch("a/never", 60)
    time.sleep(0.03)
    assert (store.get("a/kept"), store.get("a/lapsing"), store.has("a/never")) == (
        b"1",
        None,
        False,
    )
    assert [entry[:2] for entry in store.entries("a/")] == [("a/kept", 1)]
    assert store.add("a/lapsing", b"", 60)


def test_racing_callers_get_one_claim_and_distinct_counts(store):
    with ThreadPoolExecutor(8) as threads:
        assert sum(threads.map(lambda _: store.add("a/claim", b"", 60), range(24))) == 1
        counts = threads.map(lambda _: store.count("a/count", 60), range(24))
        assert sorted(counts) == list(range(1, 25))
