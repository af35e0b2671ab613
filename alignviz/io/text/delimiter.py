"""Telling what separates a table's columns."""

import re
from collections import Counter

from ..options import DELIMITERS
from ..reading import Reading

_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')
_DECIMAL_COMMA = re.compile(r"(?<=[\s;|])([-+−]?[\d.]*\d),(?=\d+(?:[eE][-+]?\d+)?%?(?:[\s;|]|$))")
# What networkx appends to each edge, and a remark at the end of a line.
_TAIL = re.compile(r"\s(?:\{.*\}|#\s.*)\s*$")
_BY_SUFFIX = {".csv": ",;", ".tsv": "\t"}


def find_delimiter(head: str, suffix: str, comment_marks: str, reading: Reading) -> str:
    """One of `DELIMITERS`; " " stands for any run of blanks."""
    if hint := re.match(r'"?sep=([\t,;|])"?\s*\n', head):
        return hint[1]
    lines = [line.rstrip("\r") for line in _QUOTED.sub("x", head).split("\n") if line.strip()]
    lines = [line for line in lines if line.lstrip()[0] not in comment_marks] or lines
    lines = [_TAIL.sub(" x", line[:5000]) if "\t" not in line else line for line in lines]
    chosen = DELIMITERS.get(reading.options.delimiter or "")
    if chosen and _share(lines, chosen) >= 0.5:
        return chosen
    if _share(lines, "\t") > 0.5:
        return " " if _is_aligned_by_eye(lines) else "\t"

    if all(re.match(r"[^\s,;|]+: [^,;]*$", line) for line in lines):
        # A group's name and its members, which may be written species|gene.
        return " "
    plain = [_DECIMAL_COMMA.sub(r"\1.", line) for line in lines]
    present = [each for each in ";," if _share(lines, each) > 0.5]
    if present == [","] and suffix != ".csv" and _commas_are_decimal(lines, plain):
        present = []
    if len(present) == 2:
        return _semicolon_or_comma(lines, plain, reading)
    if present:
        mark = present[0]
        return " " if _is_inside_words(lines, mark) and suffix != ".csv" else mark
    for mark in _BY_SUFFIX.get(suffix, ""):
        if _share(lines, mark) >= max(_share(lines, " "), 0.01):
            return mark
    if _share(lines, "|") > 0.5 and not _is_inside_words(lines, "|"):
        return "|"
    return max(" \t,;", key=lambda mark: _share(lines, mark))


def _widths(lines: list[str], mark: str) -> list[int]:
    return [len(line.split(None if mark == " " else mark)) for line in lines]


def _share(lines: list[str], mark: str) -> float:
    """Of the lines, those that the mark splits."""
    return sum(width > 1 for width in _widths(lines, mark)) / max(len(lines), 1)


def _evenness(lines: list[str], mark: str) -> float:
    """Of the lines, those that the mark splits into the usual number of cells."""
    usual = Counter(width for width in _widths(lines, mark) if width > 1).most_common(1)
    return usual[0][1] / len(lines) if usual else 0.0


def _is_aligned_by_eye(lines: list[str]) -> bool:
    """Whether tabs and spaces are both mere padding."""
    if _evenness(lines, " ") < 1:
        return False
    gaps = any("\t\t" in line.strip() for line in lines)
    indented = len({line[0] == "\t" for line in lines}) == 2
    return gaps or indented or len(set(_widths([line.strip() for line in lines], "\t"))) > 1


def _commas_are_decimal(lines: list[str], plain: list[str]) -> bool:
    return _share(plain, ",") < 0.5 and _share(lines, " ") + _share(lines, "|") > 0.5


def _is_inside_words(lines: list[str], mark: str) -> bool:
    """Whether blanks make the columns, and the mark belongs to the names or to a later column."""
    if _evenness(lines, " ") < 0.9 or any(mark + " " in line for line in lines[-20:]):
        return False
    later = all(mark not in "".join(line.split()[:2]) for line in lines)
    return mark == "|" or later or _evenness(lines, " ") > _evenness(lines, mark)


def _semicolon_or_comma(lines: list[str], plain: list[str], reading: Reading) -> str:
    if _share(plain, ",") <= 0.5:
        return ";"
    semicolon, comma = _evenness(lines, ";"), _evenness(lines, ",")
    if semicolon != comma:
        return ";" if semicolon > comma else ","
    # Prose puts a space after its punctuation; a delimiter has none.
    spaced = {mark: sum(mark + " " in line for line in lines) for mark in ";,"}
    if spaced[";"] != spaced[","]:
        return min(spaced, key=spaced.__getitem__)
    if all("," in line.split(";")[0] and line.split(";")[0].count(",") > 1 for line in lines):
        return ","
    raise reading.error(
        "its columns could be separated by commas or by semicolons",
        "Say which with --delimiter comma or --delimiter semicolon.",
    )
