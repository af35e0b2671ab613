"""Names that differ only by letter case or character width, or that passed through a float."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import filterfalse

from ..links import Ends, Links
from ..reading import Reading, examples, quote

_SCIENTIFIC = re.compile(r"[1-9](?:\.\d{1,14})?e\+[01]\d")
_FLOATED = re.compile(r"\d+\.0")
# As R and pandas write numbers that a double cannot hold, and as Excel shortens long ones.
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?(?:e\+(?:1[5-9]|2\d)|E\+[12]\d)")
_LONG = re.compile(r"(\d{17,24})(?:\.0)?")
_OTHER_WIDTH = re.compile("[\u3000\uff01-\uffee]+")


def standard(name: str) -> str:
    """With R's numbers written out, and with characters of their usual width."""
    if not name.isascii():
        return _OTHER_WIDTH.sub(lambda run: unicodedata.normalize("NFKC", run[0]), name)
    if "e+" in name and _SCIENTIFIC.fullmatch(name) and Decimal(name) % 1 == 0:
        return str(int(Decimal(name)))
    return name


def folded(name: str) -> str:
    return standard(name).casefold()


def all_folded(names: list[str]) -> list[str]:
    return list(map(str.lower if _are_standard(names) else folded, names))


def _are_standard(names: list[str]) -> bool:
    everything = "".join(names)
    return everything.isascii() and "e+" not in everything


def without_points(names: Sequence[Hashable]) -> list[str] | None:
    """The whole numbers, if all are written as 7.0, as pandas does in a column with a gap."""
    if any(names) and all(isinstance(x, str) and (not x or _FLOATED.fullmatch(x)) for x in names):
        return [str(name).removesuffix(".0") for name in names]
    return None


def refuse_rounded(names: Sequence[Hashable], reading: Reading) -> None:
    """Long ids that were once held as doubles have lost digits, so that several may now be one."""
    texts = [*map(str, names)]
    if max(map(len, texts), default=0) < 17 and "+" not in "".join(texts):
        return
    rounded = [*filter(_ROUNDED.fullmatch, texts)]
    # Written out in full, they show only in that every one is a double, or has 15 digits and zeros.
    long = [found[1] for found in map(_LONG.fullmatch, texts) if found]
    if len(long) > 7 and all(int(x) == float(x) or not int(x[15:]) for x in long):
        rounded += long
    if rounded and not reading.own("format"):
        raise reading.error(
            f"ids such as {quote(rounded[0])} have lost their last digits, so several may be one",
            "Export them again as text or as 64-bit integers, never by way of floats or Excel's "
            f"numbers. If they are right, give {reading.flag('format')}.",
        )


def join_spellings(links: Links, reading: Reading) -> Links:
    """Make one node of two spellings. Case is left alone: dl and Dl are two genes of the fly."""
    for side, ends in (("left", links.left), ("right", links.right)):
        if whole := without_points(ends.names):
            reading.note(f"Dropped the decimal point from whole numbers such as {ends.names[0]}.")
            links = replace(links, **{side: Ends(whole, ends.codes)})  # type: ignore[arg-type]
    names = list(map(str, (*links.left.names, *links.right.names)))
    if _are_standard(names):
        return links
    present = set(names)
    joined = {
        name: usual for name in names if (usual := standard(name)) != name and usual in present
    }
    if not joined:
        return links
    name, usual = next(iter(joined.items()))
    others = f", and likewise {len(joined) - 1:,} more" if len(joined) > 1 else ""
    reading.note(f"Took {quote(name)} and {quote(usual)} for one node{others}.")
    left, right = (
        ends.renamed(lambda name: joined.get(name, name)) for ends in (links.left, links.right)
    )
    return replace(links, left=left, right=right)


def note_lookalikes(labels: list[str], reading: Reading) -> None:
    accented = filterfalse(str.isascii, labels)
    spellings = Counter(unicodedata.normalize("NFC", name) for name in accented)
    if alike := [name for name, times in spellings.items() if times > 1]:
        reading.note(
            f"These are two nodes each, as their accents are stored in two ways: {examples(alike)}."
        )
    everything = "".join(labels)
    if everything.islower() or everything.isupper() or everything.isdigit():
        return
    firsts: dict[str, str] = {}
    for name in labels:
        if (other := firsts.setdefault(name.lower(), name)) != name:
            reading.note(
                f"Names that differ only by case, such as {quote(other)} and {quote(name)}, are "
                "different nodes. If they are one, spell them alike."
            )
            return
