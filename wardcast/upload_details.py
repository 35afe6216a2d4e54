"""Names that the Data page imports from here."""

from wardcast.uploads.details import Details, phases_as_text, phases_from_text

__all__ = ["Details", "phases_as_text", "phases_from_text"]
