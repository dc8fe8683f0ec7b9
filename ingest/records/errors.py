"""The refusals that a caller handles apart from other bad input."""

from ingest.errors import InputError


class MissingCompanion(InputError):
    """Half of a COMTRADE record: the other half may yet arrive."""


class UnknownFormat(InputError):
    """No record reader recognises the file."""
