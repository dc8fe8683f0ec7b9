"""Bytes to text, whichever encoding a device or a spreadsheet wrote."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp866", "gb18030", "koi8_r", "cp932", "cp949", "big5", "cp1253"]
#: Korean and Chinese share byte pairs, but Korean letters stop at C8.
_BEYOND_HANGUL = rb"(?s)(?:..)*?[\xc9-\xd7]"
_SAMPLE_BYTES = 200_000


def decode(data: bytes) -> str:
    """Return the text of a file, without a byte-order mark. Never fails."""
    if encoding := _wide_or_marked(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(0, error.start - _SAMPLE_BYTES // 2) :][:_SAMPLE_BYTES]
        return data.decode(
            "utf-8" if _is_mostly_utf_8(sample) else _legacy_encoding(sample), "replace"
        )


def _is_mostly_utf_8(data: bytes) -> bool:
    """A cut or a stray byte does not make a file a legacy one."""
    letters = re.findall(r"[^\x00-\x7f]", data.decode("utf-8", "replace"))
    return 2 * letters.count("\ufffd") < len(letters) - letters.count("\ufffd") + 1


def _wide_or_marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if len(head) >= 8 and max(even, odd) > 0.4 * len(head) and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _legacy_encoding(data: bytes) -> str:
    """Accents come singly among ASCII letters; other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", data)
    if sum(len(run) for run in runs if len(run) > 2) < 0.3 * sum(map(len, runs)):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Numbers and channel codes would drown the few words that tell the encoding.
    words = b" ".join(dict.fromkeys(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", data)))
    best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS, threshold=1.0).best()
    if best and best.encoding == "cp949" and re.match(_BEYOND_HANGUL, b"".join(runs)):
        return "gb18030"
    return best.encoding if best else "cp1252"
