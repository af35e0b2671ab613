"""What the columns' roles make of the rows: which of them count, and which way they run."""

from dataclasses import replace

import numpy as np

from ...model.arrays import Mask
from ..attributes import NodeTable
from ..links import Ends, Links
from ..names.iris import local_name
from ..reading import NETWORK_ROLES, Reading, count
from . import roles
from .choice import Columns
from .layout import Layout

_RDF_TYPE = ("rdf:type", "http://www.w3.org/1999/02/22-rdf-syntax-ns#type")


def interpret(links: Links, layout: Layout, columns: Columns, reading: Reading) -> Links:
    """`links.extra` holds `columns.others`."""
    heading = layout.heading(columns.score)
    links = replace(
        links, types=links.extra.get("type"), score_kind=roles.score_kind(heading),
        may_be_counts=not roles.has(heading, "measure"),
    )  # fmt: skip
    for role, at in columns.others.items():
        if role in ("negated", "verdict", "relation"):
            links = _affirmed(links, role, f"column {layout.describe(at)}", reading)
    if reading.role not in NETWORK_ROLES:
        return links
    if columns.counts_rows:
        links = replace(links, scores=np.ones(len(links)))
    if roles.are_one_way(layout.heading(columns.left), layout.heading(columns.right)):
        links = replace(links, direction="directed")
    for role in columns.others.keys() & {"prepost", "direction"}:
        links = _turned(
            links,
            roles.marked(links.extra[role], role),
            layout.describe(columns.others[role]),
            reading,
        )
    links = replace(links, zero_is_absent=_is_zero_absent(links, heading))
    return _with_special_types(links, links.types, reading) if links.types else links


def _is_zero_absent(links: Links, heading: str) -> bool:
    """Not among distances, nor among whole numbers that may as well be times, signs or layers."""
    scores = links.scores
    if scores is None or scores.all() or links.score_kind in ("distance", "evalue"):
        return False
    is_full = 2 * len(links) >= len(links.left.names) * len(links.right.names) and len(links) > 5
    is_verdict = not heading and scores.max() == 1
    return (
        is_full
        or is_verdict
        or roles.has(heading, "score", "count")
        or bool((scores % 1 > 0).any())
    )


def _affirmed(links: Links, role: str, column: str, reading: Reading) -> Links:
    says_no, flag = roles.marked(links.extra[role], role), reading.flag("columns")
    if role == "verdict" and reading.role == "candidates":
        reading.note(f"The answers in {column} are not used. To score by them, give {flag}.")
        return links
    if reading.role == "forbid":
        says_yes = ~says_no & says_no.any() & (role != "relation")
        return links.without(says_yes, reading, "row", f"that {column} affirms")
    is_choice = role != "negated" and reading.role != "candidates"
    advice = f"To keep them, give {flag} with that column third." * is_choice
    why = "gives another relation than sameness" if role == "relation" else "says no"
    return links.without(says_no, reading, "row", f"where {column} {why}", advice)


def _turned(links: Links, backward: Mask, column: str, reading: Reading) -> Links:
    links = links.with_shared_names()
    names, one, other = links.left.names, links.left.codes, links.right.codes
    left, right = (Ends(names, np.where(backward, *x)) for x in ((other, one), (one, other)))
    links = replace(links, left=left, right=right, direction="directed")
    reading.note(f"Column {column} gives the direction, and turns {count(backward.sum(), 'row')}.")
    # An edge between two of the neurons is both an output of one and an input of the other.
    again = backward & np.isin(links.keys(), links.keys()[~backward])
    return links.without(again, reading, "input", "also listed as an output")


def _with_special_types(links: Links, types: Ends, reading: Reading) -> Links:
    """Gephi's types are directions, and rdf:type gives a node its class."""
    kinds = {str(name).lower() for name in types.names}
    if kinds and kinds <= {"directed", "undirected"}:
        links = replace(links, types=None, direction="undirected")
        if "directed" not in kinds:
            return links
        both_ways = types.mapped(lambda kind: kind.lower() == "undirected")
        return replace(links.with_shared_names().with_reverses(both_ways), direction="directed")
    is_class = types.mapped(lambda kind: kind.strip("<>") in _RDF_TYPE)
    if not is_class.any() or is_class.all():
        return links
    members, classes = ([*map(x.name, np.flatnonzero(is_class))] for x in (links.left, links.right))
    reading.note(f"Made the attribute 'type' of {count(len(members), 'row')} with rdf:type.")
    nodes = NodeTable(members, {"type": [local_name(str(each).strip("<>")) for each in classes]})
    return replace(links.where(~is_class).with_shared_names(members), nodes=nodes)
