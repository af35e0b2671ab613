"""The filters that downloads from interaction databases share."""

from collections.abc import Mapping

import numpy as np

from ...links import Links
from ...reading import Reading, quote


def named_and_physical(links: Links, reading: Reading) -> Links:
    """`links.extra` may say which are "genetic"."""
    if "genetic" in links.extra and reading.options.value("interactions") == "physical":
        genetic, advice = (
            links.extra["genetic"].mapped(bool),
            "To keep them, give --interactions all.",
        )
        links = links.without(genetic, reading, "genetic interaction", "", advice)
    return links.without(links.touch("-".__eq__), reading, "interaction", "with a missing name")


def of_one_organism(links: Links, reading: Reading, names: Mapping[str, str]) -> Links:
    """`links.extra` holds "taxon a" and "taxon b", and `names` whatever else each is called."""
    if not len(links):
        return links
    taxa = Links(links.extra["taxon a"], links.extra["taxon b"]).with_shared_names()
    ids, left_ids, right_ids = taxa.left.names, taxa.left.codes, taxa.right.codes
    within = np.bincount(left_ids[left_ids == right_ids], minlength=len(ids))
    ranked = np.argsort(-within, kind="stable").tolist()
    labels = [f"{each} {names.get(str(each), '')}".strip() for each in ids]
    listed = ", ".join(f"{labels[at]} ({within[at]:,})" for at in ranked[:5])
    wanted, flag, chosen = reading.own("organism"), reading.flag("organism"), ranked[0]
    if wanted is not None:
        matches = [at for at in ranked if str(ids[at]) == wanted] or [
            at for at in ranked if wanted.lower() in names.get(str(ids[at]), "").lower()
        ]
        if not matches:
            raise reading.error(
                f"it has no interactions of the organism {quote(wanted)}",
                f"Give {flag} a taxonomy id. The commonest are {listed}.",
            )
        chosen = matches[0]
    # A download for one organism also holds its interactions with others.
    elif within[chosen] < 0.9 * within.sum():
        raise reading.error(
            f"it holds interactions of several organisms: {listed}",
            f"Choose one, as in {flag} {ids[chosen]}.",
        )
    others, why = (
        (left_ids != chosen) | (right_ids != chosen),
        f"not within organism {labels[chosen]}",
    )
    return links.without(
        others, reading, "interaction", why, f"Choose another with {flag}." * (not wanted)
    )
