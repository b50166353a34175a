"""Text in the encodings that editors and spreadsheets save."""

import codecs

from ..runtime import warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode_text(content: bytes, *, what: str = "file") -> str:
    """Decode UTF-8, UTF-16 or UTF-32; anything else is Windows-1252, with a warning."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding)
    head = content[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes) and any(head):
            return content.decode(encoding)
    if b"\0" in content:
        raise ValueError(f"The {what} is not text. Save it as plain text in UTF-8.")
    try:
        return content.decode("utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError:
        warn(
            f"A {what} is not UTF-8, so it was read as Windows-1252. If accented "
            "letters look wrong, save it as UTF-8."
        )
        return content.decode("cp1252", errors="replace")
