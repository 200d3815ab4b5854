"""Decodes the text files that users write, in whichever encoding their editors saved them."""

import codecs


def encoding_of(head: bytes) -> str:
    """Return the codec for a file that starts with these bytes: UTF-8, UTF-16 or UTF-32."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.count(0) > len(head) // 4:  # This is UTF-16 with no byte order mark.
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def decode(data: bytes) -> str:
    """Return a file's text. Bytes of a legacy code page become U+FFFD, which does no harm in a comment or a title."""
    return data.decode(encoding_of(data), errors="replace")
