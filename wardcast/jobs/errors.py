"""Names that `callbacks` imports from here."""

from wardcast.errors import Cancelled, StoreError

__all__ = ["Cancelled", "StoreError"]
