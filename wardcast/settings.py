"""The application's settings, all read from the environment. docs/deploy.md lists them."""

import os
import re
from pathlib import Path

from platformdirs import user_data_path

from modelcore.errors import InputError
from modelcore.folders import flag
from modelcore.options import shown

_SHORTEST_SECRET = 16


def home_folder() -> Path:
    """The store of uploads and published runs. Unlike the cache, it must be kept."""
    return Path(os.environ.get("WARDCAST_HOME") or user_data_path("wardcast")).expanduser()


def read_only() -> bool:
    """Whether visitors are kept from storing anything."""
    return flag("WARDCAST_READ_ONLY")


def workers() -> int:
    """Worker processes for each web process. With 0, jobs run in a thread of the caller."""
    return _whole("WARDCAST_WORKERS", min(cores(), 3) + 1, least=0)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def queue_length() -> int:
    return _whole("WARDCAST_QUEUE", 32)


def fits_per_minute() -> int:
    return _whole("WARDCAST_FITS_PER_MINUTE", 120)


def fit_seconds() -> int:
    return _whole("WARDCAST_FIT_SECONDS", 180)


def cache_bytes() -> int:
    return _whole("WARDCAST_CACHE_MB", 1024) * 2**20


def request_bytes() -> int:
    return _whole("WARDCAST_REQUEST_MB", 8) * 2**20


def uploads_bytes() -> int:
    return _whole("WARDCAST_UPLOADS_MB", 2048) * 2**20


def proxies() -> int:
    """How many reverse proxies stand in front, whose X-Forwarded headers can be believed."""
    return _whole("WARDCAST_PROXIES", 0, least=0)


def verbose() -> bool:
    """Whether logs may hold the text of unexpected errors, which can quote a user's data."""
    return flag("WARDCAST_VERBOSE")


def redis_url() -> str | None:
    url = _text("WARDCAST_REDIS_URL")
    if url and not url.startswith(("redis://", "rediss://")):
        raise InputError("WARDCAST_REDIS_URL cannot be used. Write it as redis://HOST:6379/0.")
    return url or None


def secret() -> bytes:
    """Signs cached results, so that only this deployment's own are ever unpickled."""
    value = _text("WARDCAST_SECRET")
    if redis_url() and len(value) < _SHORTEST_SECRET:
        raise InputError(
            f"WARDCAST_REDIS_URL needs WARDCAST_SECRET. Set it to the same {_SHORTEST_SECRET} or "
            "more random characters for every web process and worker."
        )
    return value.encode()


def url_prefix() -> str:
    """The path that the site lives under, such as "/forecasts"; empty at the root."""
    path = _text("WARDCAST_URL_PREFIX").strip("/")
    if not re.fullmatch(r"[\w./~-]*", path, re.ASCII):
        raise InputError(f"WARDCAST_URL_PREFIX {shown(path)} is no path. Write it as /forecasts.")
    return f"/{path}" if path else ""


def frame_ancestors() -> str:
    """The sites that may show an embed, as a content security policy lists them."""
    sites = _text("WARDCAST_FRAME_ANCESTORS").replace(",", " ").split() or ["*"]
    sites = [f"'{site}'" if site in {"self", "none"} else site for site in sites]
    for site in sites:
        if not re.fullmatch(r"'self'|'none'|[\w*.:/\[\]-]+", site, re.ASCII):
            raise InputError(
                f"WARDCAST_FRAME_ANCESTORS cannot hold {shown(site)}. "
                "List origins, such as https://example.org, with spaces between them."
            )
    return " ".join(sites)


def check() -> None:
    """Refuses a bad setting at start-up, before a visitor meets it."""
    limits = (workers, queue_length, fits_per_minute, fit_seconds)
    sizes = (cache_bytes, request_bytes, uploads_bytes)
    for setting in (*limits, *sizes, proxies, secret, url_prefix, frame_ancestors):
        setting()


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _whole(name: str, default: int, least: int = 1) -> int:
    text = _text(name) or str(default)
    if not text.isdecimal() or int(text) < least:
        raise InputError(f"{name} {shown(text)} cannot be used. Give a whole number from {least}.")
    return int(text)
