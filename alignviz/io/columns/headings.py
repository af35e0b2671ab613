"""The columns that the user chose, by heading or by number."""

from collections.abc import Sequence

from ..reading import Reading, examples, quote
from ..text.numbers import is_whole
from .roles import plain


def wanted_columns(reading: Reading) -> list[str]:
    """The columns that the user chose, if any."""
    choice = reading.own("columns")
    if choice is None:
        return []
    wanted = [each.strip() for each in choice.split(",")]
    if len(wanted) not in (2, 3) or not all(wanted):
        raise reading.error(
            f"{reading.flag('columns')} cannot be {quote(choice)}",
            "Give two columns of names and perhaps one of scores, such as 1,2,5 or source,target.",
        )
    return wanted


def position(wanted: str, headings: Sequence[str]) -> int | None:
    for simplify in (str, plain):
        names = [simplify(heading) for heading in headings]
        if simplify(wanted) and simplify(wanted) in names:
            return names.index(simplify(wanted))
    return None


def chosen_columns(reading: Reading, headings: Sequence[str], width: int) -> list[int]:
    """Where the user's columns are, counted from 0."""
    found = []
    for wanted in wanted_columns(reading):
        at = int(wanted) - 1 if is_whole(wanted) else position(wanted, headings)
        if at is None or not 0 <= at < width:
            listed = ", ".join(map(quote, headings[:40]))
            raise reading.error(
                f"there is no column {quote(wanted)}",
                f"Give {reading.flag('columns')} numbers from 1 to {width}"
                + (f", or headings among {listed}." if headings else "."),
            )
        found.append(at)
    if len(set(found)) < len(found):
        raise reading.error(
            f"{reading.flag('columns')} names a column twice ({examples(wanted_columns(reading))})",
            "Give different columns.",
        )
    return found
