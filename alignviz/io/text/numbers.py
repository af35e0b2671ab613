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

    def __init__(self, reading: Reading, sample: Iterable[str] = (), delimiter: str = "") -> None:
        self.reading = reading
        sample = list(sample)
        self.mark = reading.options.decimal or evident_mark(sample)
        self._delimiter, self._has_warned = delimiter, False
        dotted = [text for text in sample if "." in text and len(readings(text)) == 2]
        if dotted and not self.mark and (delimiter == ";" or any(map(is_whole, sample))):
            reading.note(
                f"Scores such as {dotted[0]} were read as fractions. "
                "If the point groups thousands, give --decimal comma."
            )

    def __call__(self, texts: pa.Array, lines: Array) -> Floats:
        if texts.null_count:
            raise self.reading.error(
                "the score is missing",
                "Fill it in, or remove the line.",
                lines[pc.index(texts.is_null(), True).as_py()],
            )
        values = self._quickly(texts)
        if values is None:
            values = self._one_by_one(texts.to_pylist(), lines)
        if not np.isfinite(values).all():
            at = int(np.argmin(np.isfinite(values)))
            raise self.reading.error(
                f"the score {quote(texts[at].as_py())} is not a finite number",
                "Correct it, or remove the line.",
                lines[at],
            )
        return values

    def or_missing(self, texts: pa.Array) -> Floats:
        """NaN for whatever is not a finite number."""
        values = self._quickly(texts)
        if values is None:
            coded = texts.fill_null("").dictionary_encode()
            distinct = coded.dictionary.to_pylist()
            mark = self.mark or evident_mark(distinct)
            found = list(map(readings, distinct))
            odd = [
                text
                for text, each in zip(distinct, found, strict=True)
                if not each and text.lower() not in MISSING
            ]
            if odd and not self._has_warned:
                self._has_warned = True
                self.reading.note(
                    f"Weights that are no number, such as {quote(odd[0])}, count as missing."
                )
            if not mark and any("," in text for text in distinct if readings(text)):
                mark = "comma" if self._delimiter == ";" else "point"
                self.reading.note(
                    f"The weights were read with a decimal {mark}. If that is wrong, "
                    "give --decimal."
                )
            values = np.array(
                [each.get(mark or "point", next(iter(each.values()), np.nan)) for each in found]
            )[coded.indices.to_numpy()]
        return np.where(np.isfinite(values), values, np.nan)

    def _quickly(self, texts: pa.Array) -> Floats | None:
        if self.mark == "comma":
            if pc.any(pc.match_substring(texts, ".")).as_py():
                return None
            texts = pc.replace_substring(texts, ",", ".")
        with suppress(pa.ArrowInvalid):
            return np.asarray(pc.cast(texts, pa.float64()).to_numpy(zero_copy_only=False))
        return None

    def _one_by_one(self, texts: list[str], lines: Array) -> Floats:
        mark = self.mark or evident_mark(texts)
        values = np.empty(len(texts))
        for at, text in enumerate(texts):
            found = readings(text)
            if not found:
                flag = self.reading.flag("columns")
                raise self.reading.error(
                    f"the score {quote(text)} is not a number",
                    f"Correct it, or choose other columns with {flag}.",
                    lines[at],
                )
            if len(found) == 2 and "," in text and not mark:
                if self._delimiter != ";":
                    raise self.reading.error(
                        f"{quote(text)} could be {found['comma']:g} or {found['point']:g}",
                        "Give --decimal comma for the first, or --decimal point for the second.",
                        lines[at],
                    )
                self.reading.note(
                    "Commas in the scores were read as decimal marks. "
                    "If they group thousands, give --decimal point."
                )
                values[at] = found["comma"]
            else:
                values[at] = found.get(mark or "point", next(iter(found.values())))
        return values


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
