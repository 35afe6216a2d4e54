"""Names that the Data page imports from here."""

from wardcast.uploads.drafts import discard, extend, fetch, keep

__all__ = ["discard", "extend", "fetch", "keep"]
