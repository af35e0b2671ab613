"""Telling how a file's text is encoded."""

import codecs
import re

# Among rarer ones, a few accents fit too many.
_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp1253", "cp1254", "cp1255", "cp1256",
    "cp932", "gb18030", "big5", "cp949",
]  # fmt: skip


def declared_encoding(start: bytes) -> str | None:
    """The code page in an XML declaration, if it names one that exists."""
    match = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", start)
    try:
        name = codecs.lookup(match[1].decode()).name if match else "utf"
        "a".encode(name)
    except (LookupError, ValueError):
        return None
    return None if name.startswith("utf") else name


def guess_code_page(data: bytes) -> str:
    """For text that is not UTF-8. Ties go to the commonest, which is Windows' Western one."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())
    best = min(
        from_bytes(sample, cp_isolation=_CODE_PAGES),
        key=lambda fit: (fit.chaos, "cp1252" not in fit.could_be_from_charset),
        default=None,
    )
    return best.encoding if best else "cp1252"


def is_mostly_utf8(data: bytes) -> bool:
    """Whether the bytes that are not UTF-8 are strays. A code page makes few valid sequences."""
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    return len(re.findall("[^\0-\x7f]", text)) - strays > strays
