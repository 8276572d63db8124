"""Turn bytes into text, whichever encoding the file was saved in."""

import codecs
import re

from rkgrasp_core.errors import InputError
from rkgrasp_core.text.output import quoted

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet: unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document: save it as CSV or plain text",
    b"%PDF-": "a PDF document, not plain text",
    b"{\\rtf": "a rich text document: save it as plain text",
    b"\xfd7zXZ": "an xz archive: unpack it first",
    b"BZh91AY": "a bzip2 archive: unpack it first",
}
# Text may hold tabs, line and page ends, Ctrl-Z, and a terminal's bell, backspace and escape.
_BINARY = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")
_SAMPLE_BYTES = 4096


def decode(data: bytes, encoding: str | None) -> str:
    """Return `data` as text. An `InputError` gives the cause without the file's name."""
    for signature, description in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"this is {description}")
    encoding = _marked_encoding(data) or encoding or _wide_encoding(data)
    content = _decode_as(data, encoding) if encoding else _decode_unmarked(data)
    if _BINARY.search(content):
        raise InputError("this is a binary file, not text")
    return content


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 without a mark: only the right one gives digits and separators."""
    sample = data[:_SAMPLE_BYTES]
    if b"\0" not in sample:
        return None

    def ascii_share(encoding: str) -> float:
        text = sample.decode(encoding, errors="replace")
        return sum(" " <= char <= "~" or char in "\t\r\n" for char in text) / len(text)

    best = max(("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"), key=ascii_share)
    return best if ascii_share(best) > 0.25 else None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        raise InputError(
            f"the file is not valid {encoding} text: it is damaged or in another encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quoted(encoding)}") from None


def _decode_unmarked(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only misspell names.
        return data.decode("cp1252", errors="replace")
