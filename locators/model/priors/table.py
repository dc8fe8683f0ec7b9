"""The priors as rows of one table, read from their modules."""

import inspect
import pkgutil
import re
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

from locators.model import priors

_CONSTANT = re.compile(r"^((?:#:.*\n)*)([A-Z][A-Z0-9_]*)\b[^=\n]*=", re.MULTILINE)
_UNIT_AND_REASON = re.compile(r"\[(.+?)\] (.+)")


@dataclass(frozen=True)
class Prior:
    subject: str
    name: str
    value: Any
    unit: str
    reason: str


def all_priors() -> list[Prior]:
    """Return every entry. Raises ``ValueError`` for one that lacks its unit or its reason."""
    names = [m.name for m in pkgutil.iter_modules(priors.__path__)]
    subjects = [name for name in names if name not in ("table", "__main__")]
    return [p for name in subjects for p in priors_in(import_module(f"{priors.__name__}.{name}"))]


def priors_in(module: ModuleType) -> list[Prior]:
    subject, entries = module.__name__.rpartition(".")[2], []
    for comment, name in _CONSTANT.findall(inspect.getsource(module)):
        stated = _UNIT_AND_REASON.fullmatch(" ".join(comment.replace("#:", " ").split()))
        if not stated:
            raise ValueError(f"{subject}.{name} needs a comment above it: '#: [unit] Reason.'")
        entries.append(Prior(subject, name, getattr(module, name), *stated.groups()))
    return entries


def as_markdown(entries: list[Prior]) -> str:
    rows = [f"| `{p.subject}.{p.name}` | {p.value} | {p.unit} | {p.reason} |" for p in entries]
    return "\n".join(["| Name | Value | Unit | Reason |", "|---|---|---|---|", *rows])
