"""Bytes to text, whichever encoding a device or a spreadsheet wrote."""

import codecs
import re
from contextlib import suppress
from functools import lru_cache

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Each Latin code page's languages, as the accented letters that one word may have.
#: The earlier page wins a tie.
_ALPHABETS = {
    "cp1252": (
        "[àâæçéèêëîïôœùûüÿ]",  # French
        "[äöüßé]",  # German
        "[áéíñóúü]|[ºª]s?$",  # Spanish
        "[àçéíïòóúü]",  # Catalan
        "[áâãàçéêíóôúü]|õ(?=e)",  # Portuguese
        "[àèéìòù](?![a-z])",  # Italian
        "[æøåéäö]",  # Nordic
        "[áðéíóúæö]|þ(?=[oójö]|ing)",  # Icelandic
        "(?<=m)[²³]$",  # Units
    ),
    "cp1250": (
        "[ąćęłńóśźż]",  # Polish
        "[áčďéěíňóřšťúůžäľô]|(?<!^)ý",  # Czech and Slovak
        "[áéíóöőúüű]",  # Hungarian
        "[čćđšž]",  # Croatian and Slovene
        "[ăâîş]|(?<=[a-z])ţ(?=[aiă])",  # Romanian
    ),
    "cp1254": ("[çğıİöşüâ]",),
    "cp1257": ("[āčēģīķļņšūž]", "[ąčęėįšųūž]"),
}
_SINGLE_BYTE_SCRIPTS = ["cp1251", "cp866", "koi8_r", "cp1253"]
_OTHER_SCRIPTS = [*_SINGLE_BYTE_SCRIPTS, "gb18030", "cp932", "cp949", "big5"]
_ENCODINGS = ("utf-8", *_ALPHABETS, "iso8859_2", "cp850", "cp852", *_OTHER_SCRIPTS)
#: Windows reads the five bytes that its Western page leaves out as control codes, and loses none.
_WESTERN = "".join(bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(256))
#: Letters, less the quotes, dashes, degree and micro signs that all these pages share.
_WORD = re.compile(rb"[^\x00-\x40\x5b-\x60\x7b-\x7f\x91-\x97\xa0\xb0\xb5]{3,}")
#: The 3,755 commonest Chinese characters in GB 2312, and the 5,401 commonest in Big5.
_COMMON_GB = re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]")
_COMMON_BIG5 = re.compile(rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]")
#: Korean and Chinese share byte pairs, but Korean letters stop at C8.
_LAST_HANGUL = 0xC8
_SAMPLE_BYTES, _SAMPLE_WORDS = 200_000, 300


def decode(data: bytes) -> str:
    """Return the text of a file, without a byte-order mark. Never fails."""
    if encoding := _wide_or_marked(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(0, error.start - _SAMPLE_BYTES // 2) :][:_SAMPLE_BYTES]
    encoding = "utf-8" if _is_mostly_utf_8(sample) else _legacy_encoding(sample)
    if encoding == "cp1252":
        return codecs.charmap_decode(data, "strict", _WESTERN)[0]
    return data.decode(encoding, "replace")


@lru_cache(maxsize=256)
def other_readings(name: str) -> frozenset[str]:
    """Return what a name would be if its file's encoding was guessed wrongly.

    A few letters cannot tell an encoding, but a name that is known from elsewhere can.
    """
    if name.isascii() or len(name) > 200:
        return frozenset()
    written = {bytes(map(_WESTERN.index, name))} if set(name) <= set(_WESTERN) else set()
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            written.add(name.encode(encoding))
    readings = {"".join(_WESTERN[byte] for byte in data) for data in written}
    readings |= {data.decode(encoding, "replace") for data in written for encoding in _ENCODINGS}
    return frozenset(reading for reading in readings - {name} if "\ufffd" not in reading)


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
    words = [word for word in dict.fromkeys(_WORD.findall(data)) if not word.isascii()]
    words = words[:_SAMPLE_WORDS]
    mixed = [word for word in words if re.search(rb"[A-Za-z]", word)]
    spelled = {page: sum(_is_spelled(word, page) for word in mixed) for page in _ALPHABETS}
    latin = max(spelled, key=spelled.__getitem__)
    runs = re.findall(rb"[\x80-\xff]+", data)
    in_runs = sum(len(run) for run in runs if len(run) > 2) >= 0.3 * sum(map(len, runs))
    if not in_runs or spelled[latin] > 0.7 * len(words):
        return latin
    return _chinese_encoding(data) or _other_script(data)


def _chinese_encoding(data: bytes) -> str | None:
    """A name of three characters is too short for statistics, but its characters are common."""
    pairs = re.findall(rb"[\x80-\xff].?", data, re.S)
    if all(0xC0 <= byte <= 0xDF for pair in pairs for byte in pair):
        return None  # Cyrillic capitals
    if sum(bool(_COMMON_GB.fullmatch(pair)) for pair in pairs) > 0.8 * len(pairs):
        may_be_korean = len(set(pairs)) > 4 and max(pairs)[0] <= _LAST_HANGUL
        return None if may_be_korean else "gb18030"
    # No other double-byte encoding puts ASCII after these first bytes.
    is_big5 = all(map(_COMMON_BIG5.fullmatch, pairs)) and any(pair[1] < 0x80 for pair in pairs)
    return "big5" if is_big5 else None


def _other_script(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Numbers and channel codes would drown the few words that tell the encoding.
    words = b" ".join(dict.fromkeys(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", data)))
    # The double-byte encodings would also use the bytes below the Cyrillic and Greek letters.
    possible = _OTHER_SCRIPTS if re.search(rb"[\x80-\xbf]", words) else _SINGLE_BYTE_SCRIPTS
    best = from_bytes(words, cp_isolation=possible, threshold=1.0).best()
    return best.encoding if best else "cp1252"


def _is_spelled(data: bytes, page: str) -> bool:
    """Tell whether, in this code page, a word has the letters of one language."""
    word = data[:60].decode(page, "replace")
    if not (word[1:].islower() or word.isupper()):
        return False
    word = word.replace("İ", "i").lower()
    return any(re.sub(letters, "", word).isascii() for letters in _ALPHABETS[page])
