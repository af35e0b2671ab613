"""DIMACS: "p edge nodes edges", then lines "e u v" for edges or "a u v" for arcs."""

from dataclasses import replace

import numpy as np

from ...attributes import NodeTable
from ...links import Ends, Links
from ...reading import count, quote
from ...text.blocks import Text
from ...text.numbers import is_whole
from .declared import weight_of


def read(text: Text) -> Links:
    reading = text.reading
    rows = ((number, line.split()) for number, line in text.lines() if line[0] not in "cC")
    number, header = next(rows, (1, []))
    if len(header) < 4 or header[0].lower() != "p" or not all(map(is_whole, header[2:])):
        raise reading.error(
            f"{quote(' '.join(header))} is not a DIMACS problem line",
            "It should read: p edge nodes edges.",
            number,
        )
    size, declared = int(header[2]), int(header[3])
    reading.check_size(size, number)
    ends, weights, directed, values = [], [], False, {}
    for number, words in rows:
        # The PACE challenges leave out the letter.
        kind, *fields = ["e", *words] if is_whole(words[0]) else words
        if kind in ("n", "v") and len(fields) == 2:
            values[fields[0]] = fields[1]
        elif kind in ("e", "a") and fields[1:] and all(_is_node(x, size) for x in fields[:2]):
            ends.append((int(fields[0]) - 1, int(fields[1]) - 1))
            weights.append(weight_of(fields[-1]) if fields[2:] else np.nan)
            directed |= kind == "a"
        elif kind not in ("d", "v", "x"):
            raise reading.error(
                f"{quote(' '.join(words))} is not an edge between nodes from 1 to {size:,}",
                "Correct the line, or the count after p.",
                number,
            )
    pairs = np.array(ends, np.int32).reshape(-1, 2)
    # Collections differ on whether an edge that is listed, or counted, both ways is one or two.
    is_once_each = len(pairs) == len(np.unique(np.sort(pairs), axis=0))
    if declared != len(pairs) and 2 * declared != len(pairs):
        problem = f"it declares {count(declared, 'edge')} and holds {len(pairs):,}"
        if declared < len(pairs):
            raise reading.error(problem, "Correct the count after p.", number)
        if declared != 2 * len(pairs) or not is_once_each or directed:
            raise reading.truncated(problem, number)
        reading.note(f"I{problem[1:]}, so each was taken to be counted both ways.")
    reading.show(["source", "target"], pairs[:5] + 1)
    names = range(1, size + 1)
    links = Links(Ends(names, pairs[:, 0]), Ends(names, pairs[:, 1]), np.array(weights))
    return replace(
        links,
        direction="directed" if directed else "undirected",
        may_be_counts=False,
        nodes=NodeTable(list(values), {"weight": list(values.values())}),
    )


def _is_node(word: str, size: int) -> bool:
    return is_whole(word) and 1 <= int(word) <= size
