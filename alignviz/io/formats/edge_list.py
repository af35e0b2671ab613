"""Edge lists: two columns of names in any delimited table."""

from dataclasses import replace

import numpy as np

from ..columns import headings as words
from ..columns.extract import read_columns
from ..columns.layout import Layout, choose_columns, find_layout, report
from ..links import Links
from ..reading import count, examples, quote
from ..text.numbers import is_number, is_whole, mostly_numbers
from ..text.table import Table


def read(table: Table) -> Links:
    reading = table.reading
    _refuse_names_taken_for_comments(table)
    layout = find_layout(table)
    report(layout, table)
    left, right, score = choose_columns(layout, table)
    if not reading.own("columns") and not reading.own("format"):
        _doubt_names(table, layout, left, right)
    kind = words.type_column(layout.headings, (left, right, score))
    links = read_columns(
        table, layout, (left, right, score), type_column=kind,
        scores_required=reading.options.min_edge_score is not None,
    )  # fmt: skip
    _note_unused(table, layout, score)
    if not layout.headings and reading.own("header") is None and len(links) > 3:
        links = _check_first_row(links, table, layout)
    return with_headings(links, *map(layout.heading, (left, right, score)))


def with_headings(links: Links, left: str, right: str, score: str) -> Links:
    """With what the headings and the types say of direction and weights."""
    links = replace(links, may_be_counts=words.may_hold_counts(score))
    kinds = {str(name).lower() for name in links.types.names} if links.types else set()
    if kinds and kinds <= {"directed", "undirected"}:
        # Gephi's Type column.
        return replace(
            links, types=None, direction="directed" if "directed" in kinds else "undirected"
        )
    return replace(links, direction="directed" if words.are_synaptic(left, right) else "unstated")


def _doubt_names(table: Table, layout: Layout, left: int, right: int) -> None:
    reading, names = table.reading, layout.sample(left) + layout.sample(right)
    remedy = f"Choose the columns of names with {reading.flag('columns')}."
    are_values = all(is_number(name) or not name for name in names) and len(set(names)) < 4
    if layout.width > 4 and len(layout.body) > 4 and are_values:
        raise reading.error(
            f"columns {left + 1} and {right + 1} hold only {examples(dict.fromkeys(names))}",
            f"If it is a matrix, label its first row and its first column. {remedy}",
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
        are_fractions = all(is_number(cell) and "." in cell for cell in cells)
        if cells and are_fractions and not mostly_numbers(layout.sample(other)):
            reading.note(f"Column {layout.describe(column)} looks like scores, not names. {remedy}")


def _note_unused(table: Table, layout: Layout, score: int | None) -> None:
    widths = {len(row.cells) for row in layout.body}
    is_bare = not layout.headings and not table.reading.own("columns")
    if is_bare and len(widths) > 2:
        table.reading.note(
            f"The rows have from {min(widths)} to {max(widths)} cells, and only two of each are "
            "used. If they are lists of neighbours, rewrite them with one edge to a row."
        )
    elif score is None and is_bare:
        columns = range(max(widths, default=0))
        filled = sum(bool(set(layout.sample(at)) - {"", "{}"}) for at in columns)
        if filled > 2:
            table.reading.note(
                f"Only two of the {filled} columns are used. If the names are in others, "
                f"choose them with {table.reading.flag('columns')}."
            )


def _check_first_row(links: Links, table: Table, layout: Layout) -> Links:
    """Catch what only the whole file shows: that its first row is unlike the rest."""
    reading, first = table.reading, layout.body[0].cells
    counts = len(first) == 2 and all(map(is_whole, first)) and int(first[1]) == len(links) - 1
    if not counts and any(map(is_number, first[:2])):
        return links
    shared = links.with_shared_names()
    degrees = np.bincount(np.r_[shared.left.codes, shared.right.codes])
    if (
        counts
        and len(links) > 10
        and 0 <= int(first[0]) - np.count_nonzero(degrees[2:]) <= len(degrees)
    ):
        reading.note(
            f"Took {quote(' '.join(first))} for the numbers of nodes and edges. "
            f"If it is an edge, give --no-{reading.flag('header')[2:]}."
        )
        return links.where(np.arange(len(links)) > 0)
    if not counts and degrees[:2].tolist() == [1, 1] and np.mean(degrees == 1) < 0.8:
        reading.note(
            f"The first row, {quote(links.label(0))}, was read as an edge, though neither name "
            f"occurs again. If it is a header, give {reading.flag('header')}."
        )
    return links if reading.options.min_edge_score is not None else shared


def _refuse_names_taken_for_comments(table: Table) -> None:
    """A network of hashtags would otherwise lose most of its lines."""
    if table.reading.options.comment is not None:
        return
    start = table.head[0].line if table.head else 0
    like_rows = [
        (line, text)
        for line, text in table.comments
        if line > start and text[1:2].isalnum() and len(table.cells_of(text)) == (table.width or 2)
    ]
    if len(like_rows) > max(len(table.head), 1):
        line, text = like_rows[0]
        raise table.reading.error(
            f"{count(len(like_rows), 'line')} such as {quote(text)} could be comments or edges",
            f"Give --comment none to read them, or --comment '{text[0]}' to skip them.",
            line,
        )
