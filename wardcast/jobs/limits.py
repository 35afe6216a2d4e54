"""Each client's allowance of new work. What is cached or already under way costs nothing."""

import time
from contextvars import ContextVar

from wardcast import settings
from wardcast.cache import results, store
from wardcast.errors import BusyError

# The address that the current web request came from; None for the server's own work.
client: ContextVar[str | None] = ContextVar("client", default=None)

# Work that comes in batches, or is quick, has this many times a fit's allowance.
LIGHT = 10


def charge(what: str, times: int = 1) -> None:
    """Counts one of `what`, such as "fits", and raises BusyError past the minute's allowance."""
    address = client.get()
    if address is None:
        return
    minute, second = divmod(int(time.time()), 60)
    allowed = settings.fits_per_minute() * times
    if store.shared().count(f"rate/{results.digest(address, what, minute)}", 60) > allowed:
        raise BusyError(
            f"Your address has asked for more than {allowed:,} new {what} in a minute. "
            f"Try again in {60 - second} seconds.",
            retry_after=60 - second,
        )
