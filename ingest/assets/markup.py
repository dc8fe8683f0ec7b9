"""XML read without entities or outside references, within a limit on nesting."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ingest.assets.limits import MAX_NESTING
from ingest.errors import InputError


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
