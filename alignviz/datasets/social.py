"""Converting the social and co-author networks, which come as MATLAB files."""

import io
from typing import Any

from scipy import sparse
from scipy.io import loadmat

from .tables import Files, renamed, table


def social(originals: Files, a: str, b: str) -> Files:
    """`a` and `b` name the two adjacency matrices in the file."""
    variables = loadmat(io.BytesIO(originals["matrices"]))
    files: Files = {}
    names = {}
    for side, network in (("a", a), ("b", b)):
        names[side] = named = renamed(range(variables[network].shape[0]), side)
        ends = zip(*sparse.triu(variables[network]).nonzero(), strict=True)
        files |= table(f"{side}.tsv", "source target", ((named[u], named[v]) for u, v in ends))
        features = variables.get(f"{network}_node_feat")
        if features is None:
            files |= table(f"{side}_nodes.tsv", "node", ([name] for name in named.values()))
        else:
            heading, cells = _described(sparse.lil_array(features))
            rows = ((named[node], cell) for node, cell in enumerate(cells))
            files |= table(f"{side}_nodes.tsv", f"node {heading}", rows)
    # H marks the pairs that the published protocol gives away, with a row for each node of B.
    pairs = {
        "truth": variables["gnd"].astype(int) - 1,
        "seeds": zip(*variables["H"].T.nonzero(), strict=True),
    }
    for role, numbers in pairs.items():
        files |= table(f"{role}.tsv", "a b", ((names["a"][u], names["b"][v]) for u, v in numbers))
    return files


def _described(features: Any) -> tuple[str, list[str]]:
    """A heading and a cell for each node: its one category, or else its counts."""
    if all(counts == [1] for counts in features.data):
        return "category", [f"c{column}" for (column,) in features.rows]
    return "features", [
        "|".join(f"f{column}:{int(count)}" for column, count in zip(*row, strict=True))
        for row in zip(features.rows, features.data, strict=True)
    ]
