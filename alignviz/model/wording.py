"""Messages name flags. Python and the page each have their own words for those."""

import re
from collections.abc import Callable, Mapping, Sequence


def rewording(spellings: Mapping[str, str]) -> Callable[[str], str]:
    """`spellings` is by flag, and by flag and value. One that ends in = takes the next number."""
    flags = "|".join(sorted(spellings, key=len, reverse=True))
    # What stands in quotes is the user's own text, and is passed over.
    pattern = re.compile(rf"(?<!\w)'[^']*'(?!\w)|(?<![\w-])({flags})(?![\w-])( \d[\d,.]*\b)?")

    def replace(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        spelling, number = spellings[found[1]], found[2] or ""
        if spelling.endswith("=") and number:
            return spelling + (f'"{number.strip()}"' if "," in number else number.strip())
        return spelling.removesuffix("=") + number

    return lambda message: pattern.sub(replace, message)


def listed(words: Sequence[str], joint: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
