"""What a service raises when it declines. The message is written for the user."""

DISK_FULL = "The server's disk is full, so nothing was accepted. Free some space and send it again."


class Refused(Exception):
    """The request was understood, but cannot be carried out. Nothing was changed."""


class Conflict(Refused):
    """Someone else changed the same thing first."""


class StorageFull(Refused):
    """The files could not be stored, and so were not accepted."""
