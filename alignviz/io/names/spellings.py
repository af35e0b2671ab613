"""Names that differ only by letter case, by character width, or as R's 1e+05 does from 100000."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import filterfalse

from ..links import Links
from ..reading import Reading, examples, quote

_SCIENTIFIC = re.compile(r"[1-9](?:\.\d{1,14})?e\+[01]\d")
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


def join_spellings(links: Links, reading: Reading) -> Links:
    """Make one node of two spellings. Case is left alone: dl and Dl are two genes of the fly."""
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
