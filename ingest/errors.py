"""The one error that every reader raises for input that cannot be used."""


class InputError(ValueError):
    """Names the file, the place in it (``line 12``, ``row 4, column X1``) and the cause."""

    def __init__(self, filename: str, cause: str, place: str | None = None) -> None:
        super().__init__(filename, cause, place)
        self.filename, self.cause, self.place = filename, cause, place

    def __str__(self) -> str:
        where = f"{self.filename}, {self.place}" if self.place else self.filename
        return f"{where}: {self.cause}"
