"""Whether a table that no other format claimed is really an edge list.

What is probably something else is refused, and what is only possibly so gets a notice. Either
names the flag that settles it.
"""

import re
from collections import Counter
from itertools import combinations

import numpy as np

from ...columns import roles
from ...columns.layout import Layout
from ...columns.samples import is_running_number, overlap, sample_columns
from ...links import Links
from ...reading import count, examples, quote
from ...text.numbers import is_number, is_whole, mostly_numbers
from ...text.table import Table

_FEWEST_ROWS = 6
_MOST_COLUMNS = 12
# The share of their names that the two ends of a network's edges have in common, at the least.
_SHARED = 0.25
_DECLARED_EDGES = re.compile(
    r"\b(?:edges|arcs|links)\s*[:=]\s*(\d[\d,]*)"
    r"|\bnodes\b.*?(\d[\d,]*) (?:edges|arcs|links)\b(?!\s*[:=])"
    r"|^%\s*(\d+)\s+\d+\s+\d+$",
    re.IGNORECASE,
)


def check_columns(table: Table, layout: Layout, left: int, right: int) -> None:
    _check_values(table, layout, left, right)
    is_headed = roles.name_columns(layout.headings) is not None
    if layout.width > 2 and len(layout.body) >= _FEWEST_ROWS and not is_headed:
        _check_other_columns(table, layout, left, right)


def _check_values(table: Table, layout: Layout, left: int, right: int) -> None:
    reading, names = table.reading, layout.sample(left) + layout.sample(right)
    remedy = f"Choose the columns of names with {reading.flag('columns')}."
    are_values = all(is_number(name) or not name for name in names) and len(set(names)) < 4
    if layout.width > 4 and len(layout.body) > 4 and are_values:
        raise reading.error(
            f"columns {left + 1} and {right + 1} hold only {examples(dict.fromkeys(names))}",
            f"If it is a matrix, label its first row and its first column. {remedy}",
        )
    zeros = [sum(cell in ("0", "0.0") for cell in layout.sample(at)) for at in (left, right)]
    is_headed = roles.name_columns(layout.headings) is not None
    if (
        layout.width > 6
        and len(layout.body) > 4
        and 4 * min(zeros) > len(layout.body)
        and not is_headed
    ):
        raise reading.error(
            "it seems to be a matrix, but its rows and columns do not match",
            f"Give them the same labels. If it is an edge list: {remedy[0].lower()}{remedy[1:]}",
        )
    if len(layout.body) < 3 and layout.width > _MOST_COLUMNS and not layout.headings:
        raise reading.error(
            f"it has {count(len(layout.body), 'row')} of {layout.width:,} cells",
            f"An edge list has a row for each edge: check its line ends. {remedy}",
        )
    ends = {(row.cell(left)[:1], row.cell(right)[-1:]) for row in layout.body}
    if ends in ({("(", ")")}, {("[", "]")}) and layout.body[0].cell(left)[-1] not in ")]":
        raise reading.error(
            "its lines are wrapped in brackets",
            f"Remove them, or if they belong to the names, give {reading.flag('format')} edges.",
            layout.first_line,
        )
    for column, other in ((left, right), (right, left)):
        cells = layout.sample(column)
        if roles.has(layout.heading(column), "score", "count") and mostly_numbers(cells):
            raise reading.error(
                f"column {layout.describe(column)} holds weights, which leaves no two of names",
                f"Check that no column was lost. {remedy}",
            )
        if _are_fractions(cells) and not _are_fractions(layout.sample(other)):
            reading.note(f"Column {layout.describe(column)} looks like scores, not names. {remedy}")


def _are_fractions(cells: list[str]) -> bool:
    return bool(cells) and all(is_number(cell) and "." in cell for cell in cells)


def _check_other_columns(table: Table, layout: Layout, left: int, right: int) -> None:
    """The two ends of edges share names. Look for two columns that do so where these do not."""
    reading = table.reading
    head = [layout.sample(at) for at in (left, right)]
    if overlap(*map(set, head)) >= _SHARED / 5 and not is_running_number(head[0]):
        return
    columns = sample_columns(
        table, layout, min(max(layout.width, left + 1, right + 1), _MOST_COLUMNS)
    )
    if max(left, right) >= len(columns):
        return
    values = [set(column) - {""} for column in columns]
    fault, is_sure = _fault(columns, values, layout, left, right)
    fewest = max(4, min(len(values[left]), len(values[right])))
    rivals = [
        (overlap(values[one], values[other]), one, other)
        for one, other in combinations(range(len(columns)), 2)
        if {one, other} != {left, right}
        and len(values[one] | values[other]) >= fewest
        and 2 * sum(map(str.__eq__, columns[one], columns[other])) < len(columns[one])
        and not any(is_running_number(columns[at]) for at in (one, other))
        and not _are_fractions(columns[one][:20])
    ]
    shared, one, other = max(rivals, key=lambda each: each[0], default=(0.0, 0, 0))
    are_numbers = mostly_numbers(columns[one][:50])
    if not fault or shared < (_SHARED if are_numbers else _SHARED / 5):
        return
    flag = reading.flag("columns")
    problem = (
        f"{fault}, while columns {layout.describe(one)} and {layout.describe(other)} share names"
    )
    remedy = (
        f"If those are the two ends of the edges, give {flag} {one + 1},{other + 1}; "
        f"if not, give {flag} {left + 1},{right + 1}."
    )
    if is_sure or not are_numbers:
        raise reading.error(problem, remedy)
    reading.note(f"{problem[0].upper()}{problem[1:]}. {remedy}")


def _fault(
    columns: list[list[str]], values: list[set[str]], layout: Layout, left: int, right: int
) -> tuple[str, bool]:
    """What is odd about the two columns, and whether a network would hardly ever be so."""
    is_apart = not values[left] & values[right]
    for at, other in ((left, right), (right, left)):
        usual, times = Counter(columns[at]).most_common(1)[0]
        if times > 0.9 * len(columns[at]):
            is_tag = at == left and not is_number(usual) and usual not in values[other]
            return f"column {layout.describe(at)} is {quote(usual)} throughout", is_tag
        if is_running_number(columns[at]) and not is_running_number(columns[other]):
            is_tree = _are_parents(columns[other], columns[at])
            return f"column {layout.describe(at)} is a running number", not is_tree
    names = f"columns {layout.describe(left)} and {layout.describe(right)}"
    return (f"{names} share no names" if is_apart else ""), False


def _are_parents(cells: list[str], children: list[str]) -> bool:
    """A tree may list each numbered node once, beside a parent that is another of them."""
    if not set(cells) <= {*children, "0", "1"} or sum(map(str.__eq__, cells, children)) > 1:
        return False
    parents, nodes = (np.array(each, np.int64) for each in (cells, children))
    return bool(parents.max() > 0.75 * nodes.max() or (parents <= nodes).all())


def has_types(table: Table, layout: Layout) -> bool:
    """Whether an unheaded third column holds a few words over and over."""
    cells = layout.sample(2)
    if layout.headings or layout.width != 3 or not all(cells) or any(map(is_number, cells)):
        return False
    if not 1 < len(set(cells)) <= len(cells) / 2:
        return False
    table.reading.note(
        f"Took column 3 for the types of the edges: {examples(dict.fromkeys(cells))}."
    )
    return True


def note_unused_cells(table: Table, layout: Layout, used: int) -> None:
    """For a table with no header, of which `used` columns were read."""
    reading, widths = table.reading, {len(row.cells) for row in layout.body}
    filled = sum(bool(set(layout.sample(at)) - {"", "{}"}) for at in range(max(widths, default=0)))
    if len(widths) > 2:
        reading.note(
            f"The rows have from {min(widths)} to {max(widths)} cells, and each was read as one "
            f"edge. If they are lists of neighbours, give {reading.flag('format')} adjacency."
        )
    elif filled > used == 2:
        reading.note(
            f"Only two of the {filled} columns are used. If the names are in others, "
            f"choose them with {reading.flag('columns')}."
        )


def note_if_bipartite(links: Links, table: Table) -> None:
    if len(links) >= 2 * _FEWEST_ROWS and set(links.left.names).isdisjoint(links.right.names):
        table.reading.note(
            "No name is in both columns, so the network is bipartite. If this is a table of nodes "
            "or of pairs instead, check the order of the files."
        )


def check_declared_counts(table: Table, layout: Layout, rows: int) -> None:
    """Comments such as "# Nodes: 7115 Edges: 103689" show whether the file is whole."""
    above = [text[:500] for line, text in table.comments if line < layout.first_line]
    found = (match for text in above for match in _DECLARED_EDGES.findall(text))
    declared = [int("".join(match).replace(",", "")) for match in found]
    if declared and not any(rows in (each, 2 * each) or 2 * rows == each for each in declared):
        table.reading.note(
            f"Its comments declare {count(declared[0], 'edge')}, and it holds {rows:,}. "
            "Check that the file is complete."
        )


def _note_unlike_first_row(links: Links, table: Table) -> None:
    left, right = links.left, links.right
    if any(np.count_nonzero(ends.codes == ends.codes[0]) > 1 for ends in (left, right)):
        return
    shared = links.with_shared_names()
    degrees = np.bincount(np.r_[shared.left.codes, shared.right.codes])
    if degrees[:2].tolist() == [1, 1] and np.mean(degrees == 1) < 0.8:
        table.reading.note(
            f"The first row, {quote(links.label(0))}, was read as an edge, though neither name "
            f"occurs again. If it is a header, give {table.reading.flag('header')}."
        )


def check_first_row(links: Links, table: Table, layout: Layout) -> Links:
    """Catch what only the whole file shows: that its first row is unlike the rest."""
    reading, first = table.reading, layout.body[0].cells
    flag = reading.flag("header")
    are_whole = all(map(is_whole, first)) and (len(first) == 2 or first[:1] == first[1:-1])
    if not are_whole:
        if not any(map(is_number, first[:2])):
            _note_unlike_first_row(links, table)
        return links
    nodes, edges, rows = int(first[0]), int(first[-1]), len(links) - 1
    # A network has nearly as many edges as nodes, and no more than every pair.
    if rows < 10 or not (edges == rows or nodes < edges <= nodes * nodes):
        return links
    rest = links.where(np.arange(len(links)) > 0)
    names = rest.with_shared_names().left.names
    if not 0 <= nodes - len(names) <= len(names):
        return links
    are_within = all(is_whole(str(name)) and int(str(name)) <= nodes for name in names)
    if edges == rows or (are_within and rows == 2 * edges):
        reading.note(
            f"Took {quote(' '.join(first))} for the numbers of nodes and edges. "
            f"If it is an edge, give --no-{flag[2:]}."
        )
        return rest
    if are_within and edges > nodes + 1:
        raise reading.error(
            f"{quote(' '.join(first))} seems to count nodes and edges, and {rows:,} edges follow",
            f"Check that the file is complete. Give {flag} to skip the line, or --no-{flag[2:]} "
            "if it is an edge.",
            layout.first_line,
        )
    return links
