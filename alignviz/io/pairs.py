"""Reading pins, prunes, the truth and finished alignments."""

from typing import Any

import numpy as np

from ..model.arrays import Ids
from ..model.graph import Graph
from ..model.origin import Origin
from .detect import read_pairs_file
from .formats import objects
from .imported import as_it_stands
from .links import Links
from .names.resolve import Resolved, Resolver
from .options import ReadOptions
from .reading import MAY_LEAVE_UNMATCHED, Reading, count, quote
from .text.numbers import MISSING
from .text.source import File, is_file


def read_pairs(
    source: Any, a: Graph, b: Graph, role: str, options: ReadOptions | None = None
) -> tuple[Ids, Ids, Origin]:
    """The pairs' node numbers in A and in B, each pair once and in the order given.

    `role` is "pin", "forbid", "truth", "start" or "pairs". Raises `InputError`, also for a node
    with two partners in "pin" or "start". Of "pairs" it returns a matching, and the origin's
    `surplus` has the rest.
    """
    resolver = Resolver(a, b, Reading(role, options or ReadOptions()))
    if role == "pairs":
        return as_it_stands(_read_links(source, resolver), resolver)
    return *resolved_pairs(source, resolver), resolver.reading.origin()


def resolved_pairs(source: Any, resolver: Resolver) -> tuple[Ids, Ids]:
    """As `read_pairs`, for a caller that wants more of the resolver's reading than its origin."""
    a, b, reading = resolver.a.graph, resolver.b.graph, resolver.reading
    role = reading.role
    resolved = resolver.resolve(_read_links(source, resolver))
    # Dropping a pin would change what was asked for. The truth may well cover other nodes.
    resolver.account(resolved, strict=role == "pin")

    kept = np.flatnonzero(resolved.known)
    keys = resolved.rows[kept].astype(np.int64) * b.n_nodes + resolved.cols[kept]
    distinct = kept[np.sort(np.unique(keys, return_index=True)[1])]
    if len(distinct) < len(kept):
        example = resolved.links.label(np.setdiff1d(kept, distinct)[0])
        reading.note(
            f"Merged {count(len(kept) - len(distinct), 'repeated pair')}, such as {quote(example)}."
        )
    if role not in ("forbid", "truth"):
        _require_one_to_one(resolved, distinct, a, b, reading)
    return resolved.rows[distinct], resolved.cols[distinct]


def _read_links(source: Any, resolver: Resolver) -> Links:
    reading, role = resolver.reading, resolver.reading.role
    if is_file(source):
        links = read_pairs_file(File(source, reading), resolver)
    else:
        objects.describe(source, reading)
        links = objects.read_pairs(source, reading)
    if links.direction == "matrix" and links.scores is not None:
        links = links.where(links.scores != 0)
    if role in MAY_LEAVE_UNMATCHED:
        links = _without_placeholders(links, resolver)
    if role == "truth" and not len(links):
        raise reading.error(
            "it holds no pairs", " ".join([*reading.notices, "Give at least one, or leave it out."])
        )
    return links


def _without_placeholders(links: Links, resolver: Resolver) -> Links:
    """Other tools write "-" or None beside a node that they left unmatched."""
    unmatched = links.touch(
        lambda x: x.lower() in (*MISSING, "nan", "-1") and not resolver.is_node(x)
    )
    return links.without(unmatched, resolver.reading, "node", "with no partner")


def _require_one_to_one(
    resolved: Resolved, kept: np.ndarray, a: Graph, b: Graph, reading: Reading
) -> None:
    for nodes, partners, graph, other, title in (
        (resolved.rows, resolved.cols, a, b, "A"),
        (resolved.cols, resolved.rows, b, a, "B"),
    ):
        _, firsts, groups = np.unique(nodes[kept], return_index=True, return_inverse=True)
        again = np.flatnonzero(firsts[groups] != np.arange(len(kept)))
        if len(again):
            first, second = kept[firsts[groups[again[0]]]], kept[again[0]]
            line = resolved.links.line(first)
            raise reading.error(
                f"{quote(graph.names[nodes[second]])} of {title} is paired with "
                f"{quote(other.names[partners[second]])}, and already with "
                f"{quote(other.names[partners[first]])}"
                + ("" if line is None else f" on {reading.unit} {line}"),
                "A node can have one partner: remove one of the two.",
                resolved.links.line(second),
            )
