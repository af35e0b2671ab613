"""Converting the connectomes. Cells keep their names, which no method compares unless asked."""

import json
import re

from .tables import Files, rows_of, table

SYNAPSES = {0: "chemical", 2: "gap"}


def hemispheres(originals: Files) -> Files:
    """The left half of one nervous system as A, and the right half as B."""
    cells = rows_of(originals["cells"], ",")[1:]
    side_of = {cell: "a" if half == "L" else "b" for cell, _, half in cells}
    edges: dict[str, list[tuple[str, str, str]]] = {"a": [], "b": [], "cross": []}
    for source, target, weight in rows_of(originals["edges"], ","):
        part = side_of[source] if side_of[source] == side_of[target] else "cross"
        edges[part].append((source, target, weight))
    right = {pair: cell for cell, pair, half in cells if half == "R"}
    files = table("truth.tsv", "a b", ((c, right[pair]) for c, pair, half in cells if half == "L"))
    for part, rows in edges.items():
        files |= table(f"{part}.tsv", "source target weight", rows)
    for side in "ab":
        files |= table(f"{side}_nodes.tsv", "node", ([c] for c in side_of if side_of[c] == side))
    return files


def two_worms(originals: Files) -> Files:
    files, cells = _worms(originals)
    return files | table("truth.tsv", "a b", ((cell, cell) for cell in cells["a"] & cells["b"]))


def series_of_worms(originals: Files, known_cell: str) -> Files:
    files, cells = _worms(originals)
    members = [(cell, worm, cell) for worm in cells for cell in cells[worm]]
    known = (member for member in members if member[0] == known_cell)
    headings = "group network node"
    return (
        files | table("truth.tsv", headings, members) | table("one-known-cell.tsv", headings, known)
    )


def _worms(originals: Files) -> tuple[Files, dict[str, set[str]]]:
    """Each brain, with chemical synapses and gap junctions as two types of edge, and its cells."""
    types = _types_by_class(originals["cell-types"].decode())
    files: Files = {}
    cells = {}
    for worm in (name for name in originals if name != "cell-types"):
        counts: dict[tuple[str, str, str], int] = {}
        for edge in json.loads(originals[worm]):
            pre, post, kind = edge["pre"], edge["post"], SYNAPSES[edge["typ"]]
            # A fragment that could not be traced to its cell has no type.
            if _type_of(pre, types) and _type_of(post, types):
                counts[pre, post, kind] = len(edge["syn"])
                if kind == "gap":
                    counts.setdefault((post, pre, kind), len(edge["syn"]))
        cells[worm] = {cell for edge in counts for cell in edge[:2]}
        edges = ((source, target, count, kind) for (source, target, kind), count in counts.items())
        files |= table(f"{worm}.tsv", "source target weight type", edges)
        typed = ((cell, _type_of(cell, types)) for cell in cells[worm])
        files |= table(f"{worm}_nodes.tsv", "node type", typed)
    return files, cells


def _types_by_class(source: str) -> dict[str, str]:
    """The authors list the classes of each type only in a Python file. It is read, never run."""
    function = source.partition("def ntype")[2].partition("\ndef ")[0]
    return {
        name: kind
        for names, kind in re.findall(r"if n in \(([^)]*)\):\s*return '(\w+)'", function)
        for name in re.findall(r"'(\w+)'", names)
    }


def _type_of(cell: str, types: dict[str, str]) -> str:
    """A cell's name is that of its class, then its place: ADAL is an ADA, and DB1 a DBn."""
    name = re.sub(r"^BWM-..", "BWM", cell)
    name = re.sub(r"^(AS|[DV][ABCD])\d+$", r"\1n", name)
    longest = max((each for each in types if name.startswith(each)), key=len, default="")
    return types.get(longest, "")
