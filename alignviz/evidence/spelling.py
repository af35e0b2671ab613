"""One spelling for the names that curators write in several ways."""

import re
from collections.abc import Iterator
from functools import lru_cache

from .labels import folded

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"
_NUMBERS = {
    word: str(number)
    for words in (_ORDINALS, _ROMAN)
    for number, word in enumerate(words.split(), 1)
}
# English plurals, and British spellings. They do other languages no harm, as both sides get them.
_RULES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^(\d+)(?:st|nd|rd|th)$", r"\1"),
        (r"(?<=..)ies$", "y"),
        (r"(ss|x|ch|sh)es$", r"\1"),
        (r"(?<=..[^sui])s$", ""),
        (r"[ao]e(?=..)", "e"),
        (r"(?<=...[iy])s(?=(?:e|ed|er|ing|ation|ational)$)", "z"),
        (r"(?<=...)our$", "or"),
        (r"(?<=..[bt])re$", "er"),
    )
]
# At the end of a name, "of" turns a property round, and so it stays.
_FILLERS = re.compile(r"^(?:has|have|is|was)(?: an?)? |\b(?:of|the) | s\b")
_QUALIFIER = re.compile(r"\s*\([^()]*\)$")
_ACRONYM = re.compile(r"(?<![^\W_])[A-Z]{2,4}(?![^\W_])")


def standard(text: str) -> str:
    """The words that matter, in lower case and the singular, with numbers as digits."""
    return " ".join(map(_standard_word, _FILLERS.sub("", folded(text)).split()))


def acronyms_in(text: str) -> list[str]:
    """Those that are only a part of the name. A whole name has too many false expansions."""
    return [each.lower() for each in _ACRONYM.findall(text) if each != text and not text.isupper()]


def shortenings(text: str, acronyms: set[str]) -> Iterator[str]:
    """In standard form: without a qualifier in brackets, and with some words as their acronym."""
    if text.endswith(")"):
        yield standard(_QUALIFIER.sub("", text))
    words = standard(text).split() if acronyms else []
    initials = "".join(word[0] for word in words)
    for size in range(2, min(len(words), 5)):
        for start in range(len(words) - size + 1):
            if (short := initials[start : start + size]) in acronyms:
                yield " ".join([*words[:start], short, *words[start + size :]])


@lru_cache(2**16)
def _standard_word(word: str) -> str:
    for pattern, replacement in _RULES:
        word = pattern.sub(replacement, word)
    return _NUMBERS.get(word, word)
