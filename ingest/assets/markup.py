"""XML read without entities or outside references, within a limit on nesting."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ingest.assets.limits import MAX_NESTING
from ingest.errors import InputError
from ingest.text import decode

Read = TypeVar("Read")
ROOT_TAG = re.compile(r"<[A-Za-z][^\s<>/]*([^<>]*)")
PREFIX = re.compile(r"[<\s]([A-Za-z][\w.-]{0,30}):[A-Za-z]")
CDATA_OR_BARE_AMPERSAND = re.compile(
    r"(<!\[CDATA\[.*?(?:]]>|$))|&(?!(?:amp|lt|gt|quot|apos|#x?[\da-fA-F]+);)", re.DOTALL
)


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def elements(data: bytes, filename: str) -> Iterator[tuple[Element, list[Element]]]:
    """Yield each element once it is complete, with its ancestors from the root down."""
    ancestors: list[Element] = []
    try:
        for event, element in iterparse(io.BytesIO(data.lstrip()), ("start", "end")):
            if event == "end":
                yield ancestors.pop(), ancestors
            elif len(ancestors) < MAX_NESTING:
                ancestors.append(element)
            else:
                raise ValueError(f"elements are nested more than {MAX_NESTING} deep")
    except DefusedXmlException as error:
        raise InputError(filename, "XML that declares entities is refused") from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(filename, f"not readable as XML: {error}") from error


def leniently(read: Callable[[bytes, str], Read], data: bytes, filename: str) -> Read:
    """Read XML, and failing that, read it with the slips mended that map viewers overlook."""
    try:
        return read(data, filename)
    except InputError:
        with suppress(InputError):  # The first error has the file's own line numbers.
            return read(_mended(decode(data)).encode(), filename)
        raise


def _mended(text: str) -> str:
    """Drop a declared encoding that may be untrue, escape bare ampersands and declare prefixes."""
    text = re.sub(r"^\s*<\?xml[^<>]*>", "", text)
    text = CDATA_OR_BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text)
    if not (root := ROOT_TAG.search(text)):
        return text
    declared = {"xml", "xmlns", *re.findall(r"xmlns:([\w.-]+)", root[1])}
    spaces = (
        f' xmlns:{p}="urn:undeclared:{p}"' for p in sorted({*PREFIX.findall(text)} - declared)
    )
    return text[: root.start(1)] + "".join(spaces) + text[root.start(1) :]
