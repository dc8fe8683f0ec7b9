"""What an import has to tell the user, and to ask.

Readers never stop to ask. They put each decision to ``Review.ask`` with their best guess, and the
import is read again with the user's answers until nothing is open.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

from ingest.errors import InputError

MAX_PROBLEMS = 5_000


@dataclass(frozen=True)
class Problem:
    severity: Literal["error", "warning"]
    filename: str
    cause: str
    place: str | None = None
    #: The line that it concerns. Such an error can be passed by leaving that line out.
    line: str = ""

    def __str__(self) -> str:
        where = ", ".join(filter(None, [self.filename, self.place or self.line]))
        return f"{where}: {self.cause}" if where else self.cause


@dataclass(frozen=True)
class Question:
    """A decision. ``value`` is the answer or the guess, and None while the user must choose."""

    name: str
    #: The file, line and section that it is about, as far as they apply.
    scope: tuple[str, ...]
    label: str
    #: Value to label. Empty for free text.
    options: Mapping[str, str]
    value: str | None
    hint: str = ""

    @property
    def key(self) -> str:
        return ":".join((*self.scope, self.name))


@dataclass(frozen=True)
class Review:
    """``answers`` are by a question's key, or by its name to answer it wherever it is asked."""

    answers: Mapping[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    scope: tuple[str, ...] = ()

    def about(self, subject: str) -> "Review":
        return replace(self, scope=(*self.scope, subject))

    def answer(self, name: str) -> str | None:
        return self.answers.get(":".join((*self.scope, name)), self.answers.get(name))

    def ask(
        self,
        name: str,
        label: str,
        options: Mapping[str, str] | None = None,
        guess: str | None = None,
        hint: str = "",
    ) -> str | None:
        value = self.answer(name)
        if value is None:
            value = guess
        elif options and value not in options:
            spelled = {text.casefold(): key for key, text in options.items()}
            spelled |= {key.casefold(): key for key in options}
            given, value = value, spelled.get(value.casefold())
            hint = hint if value is not None else f"{given[:60]!r} is not one of the choices."
        question = Question(name, self.scope, label, options or {}, value, hint)
        self.questions[question.key] = question
        return value

    def ask_number(self, name: str, label: str, guess: str | None = None) -> float | None:
        if (text := self.ask(name, label, guess=guess)) is None:
            return None
        try:
            if 0 < (number := float(text.replace(",", "."))) < 1e6:
                return number
        except ValueError:
            pass
        self.reopen(name, f"{text[:60]!r} is not a number above 0.")
        return None

    def reopen(self, name: str, hint: str) -> None:
        key = ":".join((*self.scope, name))
        self.questions[key] = replace(self.questions[key], value=None, hint=hint)

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions.values() if question.value is None]

    @property
    def is_waiting(self) -> bool:
        """Whether a question about this very subject is open."""
        return any(question.scope == self.scope for question in self.open_questions)

    def warn(self, filename: str, cause: str, place: str | None = None, line: str = "") -> None:
        if len(self.problems) < MAX_PROBLEMS:
            self.problems.append(Problem("warning", filename, cause, place, line))

    def reject(self, error: InputError, line: str = "") -> None:
        if len(self.problems) >= 2 * MAX_PROBLEMS:
            raise InputError(error.filename, f"stopped after {MAX_PROBLEMS:,} errors")
        self.problems.append(Problem("error", error.filename, error.cause, error.place, line))

    @contextmanager
    def collecting(self, line: str = "") -> Iterator[None]:
        """Note an InputError and carry on, so that one pass reports every bad row."""
        try:
            yield
        except InputError as error:
            self.reject(error, line)
