"""The encoding of a table that does not state one, settled by names that are already known."""

from collections.abc import Collection, Iterable

from ingest.assets.archive import is_zip
from ingest.assets.review import Review
from ingest.assets.sheets import OLD_EXCEL
from ingest.text import decode
from locators.line import Line

GUESSED = "guessed"
CODE_PAGES = {
    GUESSED: "Guessed from its letters",
    "cp1252": "Western European",
    "cp1250": "Central European (Windows)",
    "iso8859_2": "Central European (ISO)",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic (Windows)",
    "cp866": "Cyrillic (DOS)",
    "cp1253": "Greek",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
SAMPLE_BYTES, MOST_NAMES = 100_000, 500


def names_in(lines: Iterable[Line]) -> set[str]:
    return {
        name
        for line in lines
        for name in (line.name, *line.nodes, *(s.name for s in line.sections))
    }


def recoded(data: bytes, known: Collection[str], review: Review) -> bytes:
    """Return a file as UTF-8 if it is in another code page than its letters alone suggest."""
    if not _is_in_a_code_page(data):
        return data
    sample = data[:SAMPLE_BYTES]
    names = [name.casefold() for name in sorted(known) if not name.isascii()][:MOST_NAMES]

    def names_found(page: str) -> int:
        text = (decode(sample) if page == GUESSED else sample.decode(page, "replace")).casefold()
        return sum(name in text for name in names)

    page = review.ask("encoding", "Encoding", CODE_PAGES, max(CODE_PAGES, key=names_found))
    return data if page in (None, GUESSED) else data.decode(str(page), "replace").encode()


def _is_in_a_code_page(data: bytes) -> bool:
    if is_zip(data) or data.startswith(OLD_EXCEL) or b"\0" in data[:400]:
        return False
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return True
    return False
