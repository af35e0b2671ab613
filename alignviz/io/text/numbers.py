"""Scores as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model.arrays import Array, Floats, Ids
from ..reading import Reading, quote

MISSING = frozenset({"", "-", "na", "n/a", "#n/a", "null", "none", "?", "."})
SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"}
TOTALS = ("total", "totals", "sum", "grand total")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|∞)", re.IGNORECASE)
_NARROW = str.maketrans("０１２３４５６７８９．－−", "0123456789.--")
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_NUMBER = {
    name: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f]\d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for name, (mark, group) in _MARKS.items()
}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    text = text.strip() if text.isascii() else text.strip().translate(_NARROW)
    if _NOT_FINITE.fullmatch(text):
        return dict.fromkeys(_MARKS, math.nan)
    scale = 100 if text.endswith("%") else 1
    # Old versions of BLAST write 1e-105 as e-105.
    text = re.sub(r"^(?=e-\d+$)", "1", text.removesuffix("%").rstrip())
    return {
        name: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, ".")) / scale
        for name, (mark, _) in _MARKS.items()
        if _NUMBER[name].fullmatch(text)
    }


def is_number(text: str) -> bool:
    if _NUMBER["point"].fullmatch(text):
        return True
    return not (text[:1].isalpha() and text[0] not in "nNiIe") and bool(readings(text))


def is_whole(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def mostly_numbers(texts: Iterable[str]) -> bool:
    verdicts = [is_number(text) for text in texts if text.lower() not in MISSING]
    return sum(verdicts) * 2 >= len(verdicts) > 0


class NumberReader:
    """Converts a column. A value such as 1,234 is read as the values around it are."""

    def __init__(
        self,
        reading: Reading,
        sample: Iterable[str] = (),
        delimiter: str = "",
        usual: str | None = None,
    ) -> None:
        self.reading, sample = reading, list(sample)
        self.mark = reading.options.decimal or evident_mark(sample) or usual
        self._delimiter, self._has_warned = delimiter, False
        dotted = [text for text in sample if "." in text and len(readings(text)) == 2]
        if dotted and not self.mark and (delimiter == ";" or any(map(is_whole, sample))):
            reading.note(
                f"Numbers such as {dotted[0]} were read as fractions. "
                "If the point groups thousands, give --decimal comma."
            )

    def __call__(self, texts: pa.Array, lines: Array) -> Floats:
        values = self._convert(texts, lines)
        if np.isfinite(values).all():
            return values
        at = int(np.argmin(np.isfinite(values)))
        text, flag = texts[at].as_py(), self.reading.flag("columns")
        problem, remedy = f"{quote(text)} is not a finite number", "Correct it, or remove the line."
        if text is None:
            problem, remedy = "is missing", "Fill it in, or remove the line."
        elif not readings(text):
            problem = f"{quote(text)} is not a number"
            remedy = f"Correct it, or choose other columns with {flag}."
        raise self.reading.error(f"the score {problem}", remedy, lines[at])

    def or_missing(self, texts: pa.Array, what: str = "Weights") -> Floats:
        """NaN for whatever is not a finite number."""
        values = self._convert(texts, None)
        for text in texts.filter(np.isnan(values)).drop_null().unique().to_pylist():
            if text.lower() not in MISSING and not readings(text) and not self._has_warned:
                self._has_warned = True
                self.reading.note(
                    f"{what} that are no number, such as {quote(text)}, count as missing."
                )
        return np.where(np.isfinite(values), values, np.nan)

    def _convert(self, texts: pa.Array, lines: Array | None) -> Floats:
        """With `lines`, a comma that could mean either thing is refused."""
        if self.mark != "comma" or not pc.any(pc.match_substring(texts, ".")).as_py():
            pointed = pc.replace_substring(texts, ",", ".") if self.mark == "comma" else texts
            with suppress(pa.ArrowInvalid):
                return np.asarray(pc.cast(pointed, pa.float64()).to_numpy(zero_copy_only=False))
        coded = texts.fill_null("").dictionary_encode()
        found = {text: readings(text) for text in coded.dictionary.to_pylist()}
        mark = self.mark or evident_mark(found)
        either = next((text for text in found if "," in text and len(found[text]) == 2), None)
        if either and not mark:
            mark, both = "comma" if self._delimiter == ";" else "point", found[either]
            problem = f"{quote(either)} could be {both['comma']:g} or {both['point']:g}"
            remedy = "Give --decimal comma for the first, or --decimal point for the second."
            if lines is not None and mark == "point":
                raise self.reading.error(problem, remedy, lines[pc.index(texts, either).as_py()])
            self.reading.note(f"{problem}, and was read as {both[mark]:g}. {remedy}")
        values = [x.get(mark or "point", next(iter(x.values()), np.nan)) for x in found.values()]
        return np.asarray(np.array(values, float)[coded.indices.to_numpy()])


def evident_mark(texts: Iterable[str]) -> str | None:
    marked = (readings(text) for text in texts if "," in text or "." in text)
    return next((next(iter(found)) for found in marked if len(found) == 1), None)


def indices(texts: pa.Array, lines: Array, allowed: range, reading: Reading) -> Ids:
    """Node numbers as a file writes them, counted from 0 instead."""
    values = None
    for kind in (pa.int32(), pa.float64()):
        with suppress(pa.ArrowInvalid):
            values = pc.cast(texts, kind).to_numpy(zero_copy_only=False)
            break
    if values is None:
        values = np.array([int(t) if is_whole(t or "") else -1 for t in texts.to_pylist()])
    good = (values >= allowed.start) & (values < allowed.stop)
    if values.dtype.kind == "f":
        good &= values == np.floor(values)
    if not good.all():
        at = int(np.argmin(good))
        raise reading.error(
            f"{quote(texts[at].as_py())} is not a node number from {allowed.start} to "
            f"{allowed.stop - 1:,}",
            "Correct it, or the size that the file declares.",
            lines[at],
        )
    return np.asarray(values - allowed.start, np.int32)
