"""Typed access to nested keys, with errors that name the key and its line."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, NoReturn

from ingest.assets.limits import MAX_NAME_LENGTH
from ingest.errors import InputError

KeyPath = tuple[str | int, ...]
UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
LARGEST = 1e9
FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Field:
    """A value and where it was found. A key that is absent or null has the value None."""

    value: Any
    filename: str
    path: KeyPath = ()
    lines: Mapping[KeyPath, int] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Field":
        return self._child(key, (self.value or {}).get(key))

    def _child(self, key: str | int, value: Any) -> "Field":
        return Field(value, self.filename, (*self.path, key), self.lines)

    def fail(self, cause: str) -> NoReturn:
        keys = "".join(f"[{k}]" if isinstance(k, int) else f".{k[:60]}" for k in self.path)
        nearest = (self.path[:n] for n in range(len(self.path), 0, -1))
        line = next((f"line {self.lines[path]}" for path in nearest if path in self.lines), "")
        raise InputError(self.filename, cause, ", ".join(filter(None, [line, keys[1:]])) or None)

    def expected(self, what: str) -> NoReturn:
        if self.value is None:
            self.fail(f"missing; give {what}")
        kinds: dict[type, str] = {dict: "keys and values", list: "a list"}
        self.fail(f"must be {what}, found {kinds.get(type(self.value)) or repr(self.value)[:60]}")

    def only(self, *known: str) -> "Field":
        """Check that this is a mapping, or absent, with no key but these."""
        if self and not isinstance(self.value, Mapping):
            self.expected(f"keys and values ({', '.join(known[:3])}, ...)")
        for key in self.value or ():
            if key not in known:
                close = get_close_matches(str(key).lower()[:60], known, n=1)
                hint = f"did you mean {close[0]}?" if close else f"use {', '.join(known)}"
                self[str(key)].fail(f"unknown key; {hint}")
        return self

    def one_of(self, keys: Iterable[str]) -> str | None:
        """Return which of several spellings of one quantity is given."""
        given = [key for key in keys if self[key]]
        if len(given) > 1:
            self[given[1]].fail(f"{given[0]} is given too; keep one of them")
        return given[0] if given else None

    def items(self, limit: int) -> list["Field"]:
        if self and not isinstance(self.value, list | tuple):
            self.expected("a list")
        if len(self.value or ()) > limit:
            self.fail(f"the list is longer than the limit of {limit:,}")
        return [self._child(n, item) for n, item in enumerate(self.value or ())]

    def text(self, default: str | None = None, limit: int = MAX_NAME_LENGTH) -> str:
        if not self and default is not None:
            return default
        if isinstance(self.value, bool) or not isinstance(self.value, str | int | float):
            self.expected("text")
        text = str(self.value).replace("\N{NO-BREAK SPACE}", " ").strip()
        if not text and default is None:
            self.fail("must not be empty")
        if len(text) > limit:
            self.fail(f"is longer than {limit} characters")
        if UNSTORABLE.search(text):
            self.fail("holds a control character")
        return text

    def number(self, least: float = -LARGEST, most: float = LARGEST) -> float:
        try:
            number = math.nan if isinstance(self.value, bool) else float(self.value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if math.isnan(number):
            self.expected("a number")
        if not least <= number <= most:
            bound = f"at least {least:g}" if number < least else f"at most {most:g}"
            self.fail(f"must be {bound}, found {number:g}")
        return number

    def positive(self, most: float = LARGEST) -> float:
        if (number := self.number(most=most)) < 1 / LARGEST:
            self.fail(f"must be more than 0, found {number:g}")
        return number

    def flag(self) -> bool:
        if self and str(self.value).lower() not in FLAGS:
            self.expected("true or false")
        return FLAGS.get(str(self.value).lower(), False)

    def choice(self, *options: str) -> Any:
        """Return the option named, in any letter case; the first is the default."""
        given = self.text(options[0]).lower().replace(" ", "_").replace("-", "_")
        spelled = {option.lower(): option for option in options}
        if given not in spelled:
            self.expected(f"{', '.join(options[:-1])} or {options[-1]}")
        return spelled[given]
