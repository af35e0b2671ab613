"""Guessing why a file's names are not those of a network."""

import re
from collections.abc import Callable, Hashable, Sequence

from ..reading import NO_FLAG, Reading, examples, quote
from .lookup import Lookup

_CAUSES: dict[str, Callable[[str], str]] = {
    "case": str.casefold,
    "leading zeros or a decimal point": lambda name: name.removesuffix(".0").lstrip("0"),
    "quotes, spaces or punctuation": lambda name: re.sub(r"[\W_]", "", name),
    "a prefix": lambda name: re.sub(r"^.*[:/#]|^[^._-]+[._-]", "", name),
    "a suffix, such as a version": lambda name: re.sub(r"[._-][^._-]+$", "", name),
    "a prefix of letters": lambda name: re.sub(
        r"^[A-Za-z]{1,4}(?=\d\d|(?<=[a-z])[A-Z])", "", name, count=1
    ),
}


def explain(
    unknown: Sequence[Hashable], lookup: Lookup, other: Lookup | None, reading: Reading
) -> tuple[str, str]:
    """Names from each side, and the likeliest cause of the difference."""
    sample = list(map(str, unknown[:200]))
    shown = f"It has {examples(sample)} where {lookup.title} has {examples(lookup.graph.labels)}."
    return shown, _cause(sample, lookup, other, reading)


def _cause(sample: list[str], lookup: Lookup, other: Lookup | None, reading: Reading) -> str:
    if other and sum(map(other.knows, sample)) > 0.9 * len(sample):
        return f"Those are nodes of {other.title}: check that this is the right file and column."
    labels = lookup.graph.labels[:200_000]
    for cause, simplify in _CAUSES.items():
        known = {simplify(label): label for label in labels} | {label: label for label in labels}
        known.pop("", None)
        close = [(name, known.get(name) or known.get(simplify(name))) for name in sample]
        close = [pair for pair in close if pair[1]]
        if len(close) > len(sample) / 4:
            name, label = close[0]
            return (
                f"The names seem to differ by {cause}, as {quote(name)} and {quote(label)} do: "
                "make them the same in both files."
            )
    flag = reading.flag("columns")
    if flag == NO_FLAG:
        return "Use the same kind of identifier in both files."
    for at, cells in enumerate(zip(*reading.preview, strict=True)):
        if at > 1 and sum(map(lookup.knows, cells)) > len(cells) / 2:
            return (
                f"It looks like the wrong column: column {at + 1} has names of {lookup.title}. "
                f"Choose the columns with {flag}."
            )
    return f"Use the same kind of identifier in both files, or choose other columns with {flag}."
