"""Telling how a file's text is encoded."""

import codecs
import re
import unicodedata

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp1253", "cp1254", "cp1255", "cp1256",
    "cp1257", "koi8_r", "cp932", "gb18030", "big5", "cp949",
]  # fmt: skip
# The byte pairs of each code page's kana, Hangul and commonest ideographs. Korean comes before
# Chinese, whose range includes its own.
_EAST_ASIAN = {
    "cp932": ((0x8158, 0x815B), (0x829F, 0x8396), (0x889F, 0x9872)),
    "cp949": ((0xB0A1, 0xC8FE),),
    "gb18030": ((0xB0A1, 0xD7F9),),
    "big5": ((0xA440, 0xC67E),),
}
# Doubled consonants, the rarer glides, and all but the six usual final consonants.
_RARE_JAMO = re.compile(
    "[\u1101\u1104\u1108\u110a\u110d\u1163\u1164\u116b\u116d\u1170\u1172]"
    "|(?![\u11a8\u11ab\u11af\u11b7\u11b8\u11bc])[\u11a8-\u11c2]"
)
_WESTERN_SIGNS = set("\xa0–—‘’“”„…€£°µ±×·©®™«»¿¡´")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from where the zero bytes fall."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:4096:2], start[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 10 and low.count(0) <= high.count(0) / 10:
            return encoding
    return None


def declared_encoding(start: bytes) -> str | None:
    """The code page in an XML declaration, if it names one that exists."""
    match = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", start)
    try:
        name = codecs.lookup(match[1].decode()).name if match else "utf"
        "a".encode(name)
    except (LookupError, ValueError):
        return None
    return None if name.startswith("utf") else name


def guess_code_page(data: bytes) -> str | None:
    """The likeliest code page of text that is not UTF-8."""
    words = dict.fromkeys(word for word in re.split(rb"[\t\r\n,;]", data) if not word.isascii())
    sample = b"\n".join(list(words)[:2000])
    for encoding in _EAST_ASIAN:
        if _is_everyday_text(sample, encoding):
            return encoding
    # Statistics mislead on a few accents, so the commonest code pages get the first try.
    for encoding in ("cp1252", "mac_roman", "cp850"):
        if _looks_western(sample.decode(encoding, "replace")):
            return encoding
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is None and "\ufffd" not in sample.decode("cp1252", "replace"):
        return "cp1252"
    if best and best.encoding == "cp949" and re.search("[^\0-\x7f가-힣]", str(best)):
        # Chinese has nearly the same byte pairs, but read as Korean it is not all Hangul.
        return "gb18030"
    return best.encoding if best else None


def is_mostly_utf8(data: bytes) -> bool:
    """Whether the bytes that are not UTF-8 are strays. A code page makes few valid sequences."""
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    return len(re.findall("[^\0-\x7f]", text)) - strays > strays


def _is_everyday_text(sample: bytes, encoding: str) -> bool:
    """Whether it reads as words of common characters, which accents in Latin words do not make."""
    text = sample.decode(encoding, "replace")
    words = re.findall("[^\0-\x7f]+", text)
    pairs = [char.encode(encoding, "replace") for word in words for char in word]
    is_euc = encoding in ("cp949", "gb18030")
    are_common = all(
        any(low <= int.from_bytes(pair) <= high for low, high in _EAST_ASIAN[encoding])
        and (pair[-1] > 0xA0 or not is_euc)
        for pair in pairs
    )
    if encoding == "cp949" and are_common:
        # Chinese passes for Hangul too, but for syllables that Korean hardly uses.
        syllables = [unicodedata.normalize("NFD", char) for word in words for char in word]
        are_common = sum(not _RARE_JAMO.search(each) for each in syllables) > 0.7 * len(syllables)
    return are_common and sum(len(word) for word in words if len(word) > 1) > 0.8 * len(pairs)


def _looks_western(text: str) -> bool:
    foreign = [char for char in text if not char.isascii()]
    latin = all(
        char in _WESTERN_SIGNS or (unicodedata.category(char) in ("Ll", "Lu") and char <= "œ")
        for char in foreign
    )
    # Other alphabets come out as runs of accented letters, other code pages as misplaced signs.
    odd = re.search(r"[À-ÿ]{4}|[a-z][À-Þ][a-z]|[A-Za-z][„…‘“”£°¿¡©®][a-z]", text)
    return latin and not odd
