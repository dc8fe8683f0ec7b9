"""What a service raises when it declines. The message is written for the user."""

#: A command's exit code.
BAD_INPUT = 2
DISK_FULL = "The server's disk is full, so nothing was accepted. Free some space and send it again."


class Refused(Exception):
    """The request was understood, but cannot be carried out. Nothing was changed."""


class Conflict(Refused):
    """Someone else changed the same thing first."""


class Gone(Refused):
    """What was asked for is no longer kept."""


class StorageFull(Refused):
    """The files could not be stored, and so were not accepted."""


class FileLost(FileNotFoundError):
    """The file store lacks a file that was accepted. A job tries again: a share may be away."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"{name} is missing from the file store. Check that the store is mounted, or upload "
            "the same file again, which puts it back."
        )
