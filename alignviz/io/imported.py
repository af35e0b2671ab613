"""Another tool's pairs as they stand: with several partners for a node, or with unknown names."""

from dataclasses import replace

import numpy as np

from ..model.arrays import Ids
from ..model.coherence import conflicts_among
from ..model.origin import Origin
from .links import Links
from .names.resolve import Resolver
from .reading import count, examples

# If no pair names two nodes, more pairs than this are taken for the wrong file.
MOST_STRAYS = 10


def as_it_stands(links: Links, resolver: Resolver) -> tuple[Ids, Ids, Origin]:
    """A matching of each node's first pair, and an origin with the rest as its `surplus`."""
    a, b, reading = resolver.a.graph, resolver.b.graph, resolver.reading
    resolved = resolver.resolve(links)
    links, are_ontologies = resolved.links, a.ontology and b.ontology
    # A matcher that finds nothing may still pair the two ontologies themselves.
    if resolved.known.any() or len(links) > MOST_STRAYS or not are_ontologies:
        resolver.account(resolved, verb="Counted as wrong")
    elif len(links):
        reading.note(f"No pair names two nodes: {examples(map(links.label, range(len(links))))}.")

    mate: dict[int, int] = {}
    taken: set[int] = set()
    seen: set[tuple[str, str]] = set()
    surplus, crowded = [], []
    ends = zip(resolved.rows.tolist(), resolved.cols.tolist(), strict=True)
    for link, (row, col) in enumerate(ends):
        pair = (
            a.labels[row] if row >= 0 else str(links.left.name(link)),
            b.labels[col] if col >= 0 else str(links.right.name(link)),
        )
        if row >= 0 and col >= 0 and row not in mate and col not in taken:
            mate[row] = col
            taken.add(col)
        elif pair not in seen and mate.get(row) != col:
            surplus.append(pair)
            crowded += [" – ".join(pair)] * (row >= 0 and col >= 0)
        seen.add(pair)
    if repeated := len(links) - len(mate) - len(surplus):
        reading.note(f"Merged {count(repeated, 'repeated pair')}.")
    if crowded:
        reading.note(
            f"It is not one to one, for {count(len(crowded), 'pair')} of a node with an earlier "
            f"one: {examples(crowded)}. These count in precision, recall, F1 and node correctness. "
            "The other figures, the tables and the pictures leave them out."
        )
    rows, cols = (np.array(list(side), np.int32) for side in (mate, mate.values()))
    pins = np.full(a.n_nodes, -1, np.int32)
    pins[rows] = cols
    if conflicts := conflicts_among(a, b, pins):
        first = conflicts[0].reason
        reading.note(f"It has {count(len(conflicts), 'conflict')} with the ontologies. {first}")
    return rows, cols, replace(reading.origin(), surplus=tuple(surplus))
