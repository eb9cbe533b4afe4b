"""Bring a text file in any encoding to UTF-8."""

import codecs
import re
import unicodedata

import charset_normalizer

from mcsim.core.errors import ConfigError, DataError

NOT_READ = "not a format that mcsim reads. Save it as CSV or xlsx."
_NOT_TEXT = f"This is not a text file but a binary one, and {NOT_READ}"
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "mac_roman", "cp850"]
_EAST_ASIAN = {"cp949": "ko", "cp932": "ja", "gb18030": "zh"}
_PRINTABLE = b"\t\n\r" + bytes(range(32, 127))
_HEAD_BYTES = 2000  # enough to tell text from binary data
_RARE = 20  # Fewer zero bytes than one in so many are the padding of a fixed-width export.
_DOS_END_OF_FILE = "\x1a"

_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")  # what errors="surrogateescape" leaves
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1a]")
_LATIN_BEYOND_ASCII = re.compile(r"[\xa0-\u017f]")
# Three bytes in a row beyond ASCII, or one that cp1252 does not use.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")


def to_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The text of a file in UTF-8, with Unix line ends."""
    unmarked = content.removeprefix(codecs.BOM_UTF8)
    if encoding is None and _is_clean_utf8(unmarked):
        content = unmarked
    else:
        content = _decode(content, encoding, notes).encode()
    if b"\r" in content:  # Nearly always this quick step leaves none for the pattern.
        content = content.replace(b"\r\n", b"\n")
    return re.sub(rb"\r+\n|\r", b"\n", content) if b"\r" in content else content


def _is_clean_utf8(content: bytes) -> bool:
    """Whether decoding would change nothing, so that a long file can skip it."""
    unusual = content.translate(None, delete=_PRINTABLE)
    if not unusual:
        return True
    try:
        return unusual.decode().isprintable() and unicodedata.is_normalized("NFC", content.decode())
    except UnicodeError:
        return False


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    errors = "strict"
    if encoding is None:
        encoding = _detect_encoding(content, notes)
        if encoding == "utf-8":  # An edit in another program may have left a few cp1252 bytes.
            errors = "surrogateescape"
    try:
        text = content.decode(encoding, errors)
    except UnicodeError:
        raise DataError(f"The file is not {encoding} text. Give the right encoding=.") from None
    except (LookupError, ValueError):
        raise ConfigError(f"encoding={encoding} is not known. Try utf-8 or cp1252.") from None
    text = _ESCAPED_BYTE.sub(_as_cp1252, text)
    if text.count("\0") < len(text) / _RARE:
        text = text.replace("\0", "")
    text = text.replace("\N{BYTE ORDER MARK}", "").rstrip(_DOS_END_OF_FILE + "\0")
    text = unicodedata.normalize("NFC", text)
    if _CONTROL_CHARACTER.search(text):
        raise DataError(_NOT_TEXT)
    return text


def _detect_encoding(content: bytes, notes: list[str]) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # One starts as UTF-16's.
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = content[:_HEAD_BYTES]
    # In UTF-16 a digit has a zero byte, always on the same side. Binary data have them anywhere.
    many_zeros = len(head) / 4
    at_even, at_odd = head[0::2].count(0), head[1::2].count(0)
    fewer, more = sorted((at_even, at_odd))
    if more > many_zeros and fewer < more / 8:
        return "utf-16-be" if at_even > at_odd else "utf-16-le"
    if re.search(rb"[\x01-\x08]", head) or head.rstrip(b"\0").count(0) > many_zeros:
        raise DataError(_NOT_TEXT)
    lenient = content.decode("utf-8", "replace")
    faults = lenient.count("\N{REPLACEMENT CHARACTER}")
    if faults == 0 or len(_LATIN_BEYOND_ASCII.findall(lenient)) > faults:
        return "utf-8"
    encoding = _code_page(content)
    notes.append(f"The file is not UTF-8. Read it as {encoding}; encoding= overrides that.")
    return encoding


def _as_cp1252(escaped: re.Match[str]) -> str:
    return escaped[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _code_page(content: bytes) -> str:
    # Western text has isolated accents, too few for statistics to tell code pages apart.
    if not _NOT_WESTERN.search(content):
        return "cp1252"
    unusual = b"\n".join(line for line in content.splitlines() if not line.isascii())
    best = charset_normalizer.from_bytes(unusual, cp_isolation=_CODE_PAGES).best()
    if best and best.encoding in _EAST_ASIAN:  # It takes most short texts in these for Korean.
        return max(_EAST_ASIAN, key=lambda encoding: _familiar_share(unusual, encoding))
    return best.encoding if best else "latin-1"


def _familiar_share(content: bytes, encoding: str) -> float:
    """The share of characters that Babel's words in the language have too; rare ones are not."""
    from babel import localedata

    try:
        letters = [letter for letter in content.decode(encoding) if not letter.isascii()]
    except UnicodeError:
        return -1
    familiar = set(str(localedata.load(_EAST_ASIAN[encoding])))
    return sum(letter in familiar for letter in letters) / max(len(letters), 1)
