"""The filters that downloads from interaction databases share."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ....model.arrays import Array, Mask
from ...links import Ends, Links
from ...reading import Reading, count, quote


def mapped(column: Ends, convert: Callable[[str], Any], kind: type = bool) -> Array:
    """`convert` of every row's value, computed once for each distinct one."""
    return np.array([convert(str(value)) for value in column.names], kind)[column.codes]


class InteractionFilter:
    """Drops interactions a reason at a time, and says how many went."""

    def __init__(self, links: Links, reading: Reading) -> None:
        self.links, self.reading = links, reading
        self.keep = np.ones(len(links), bool)

    def drop(self, unwanted: Mask, kind: str, advice: str = "") -> None:
        gone = np.flatnonzero(unwanted & self.keep)
        if len(gone):
            what = count(len(gone), kind.format("interaction"), kind.format("interactions"))
            line = self.links.line(gone[0])
            self.reading.note(f"Left out {what}, the first on line {line}. {advice}".strip())
        self.keep &= ~unwanted

    def drop_unnamed(self) -> None:
        left, right = (mapped(ends, "-".__eq__) for ends in (self.links.left, self.links.right))
        self.drop(left | right, "{} with a missing name")

    def drop_genetic(self, genetic: Mask) -> None:
        if self.reading.options.value("interactions") == "physical":
            self.drop(genetic, "genetic {}", "To keep them, give --interactions all.")

    def keep_one_organism(self, left: Ends, right: Ends, names: Mapping[str, str]) -> None:
        """`left` and `right` hold taxonomy ids, and `names` whatever else each is called."""
        taxa = Links(left, right).with_shared_names()
        ids, left_ids, right_ids = taxa.left.names, taxa.left.codes, taxa.right.codes
        within = np.bincount(left_ids[(left_ids == right_ids) & self.keep], minlength=len(ids))
        if not self.keep.any():
            return
        ranked = np.argsort(-within, kind="stable").tolist()
        labels = [f"{each} {names.get(str(each), '')}".strip() for each in ids]
        listed = ", ".join(f"{labels[at]} ({within[at]:,})" for at in ranked[:5])
        wanted, flag = self.reading.own("organism"), self.reading.flag("organism")
        if wanted is not None:
            matches = [at for at in ranked if str(ids[at]) == wanted] or [
                at for at in ranked if wanted.lower() in names.get(str(ids[at]), "").lower()
            ]
            if not matches:
                raise self.reading.error(
                    f"it has no interactions of the organism {quote(wanted)}",
                    f"Give {flag} a taxonomy id. The commonest are {listed}.",
                )
            chosen = matches[0]
        elif within[ranked[0]] >= 0.9 * within.sum():
            # A download for one organism also holds its interactions with others.
            chosen = ranked[0]
        else:
            raise self.reading.error(
                f"it holds interactions of several organisms: {listed}",
                f"Choose one, as in {flag} {ids[ranked[0]]}.",
            )
        others = (left_ids != chosen) | (right_ids != chosen)
        kind = "{} not within organism " + labels[chosen].replace("{", "(").replace("}", ")")
        self.drop(others, kind, "" if wanted else f"Choose another with {flag}.")

    def result(self) -> Links:
        return self.links.where(self.keep)
