"""Which store this process uses: the cache folder, or Redis if there is one."""

from functools import lru_cache

from modelcore.errors import InputError
from modelcore.folders import cache_folder
from wardcast import settings
from wardcast.cache.in_files import FileStore
from wardcast.cache.protocol import Store


def shared() -> Store:
    url = settings.redis_url()
    return _redis(url) if url else local()


def local() -> Store:
    return _files(cache_folder() / "jobs")


_files = lru_cache(maxsize=4)(FileStore)


@lru_cache(maxsize=4)
def _redis(url: str) -> Store:
    try:
        from wardcast.cache.in_redis import RedisStore
    except ImportError:
        raise InputError(
            "WARDCAST_REDIS_URL needs Celery and Redis. Install wardcast with its `redis` extra."
        ) from None
    return RedisStore(url)
