"""Edge lists: two columns of names in any delimited table, perhaps with weights and types."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...columns import headings as words
from ...columns.choice import choose_columns
from ...columns.extract import read_columns
from ...columns.layout import find_layout, report
from ...links import Links
from ...reading import count, quote
from ...text.cells import Cells
from ...text.table import Table
from . import plausibility

_EXCEL_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"}
# How networkx writes an edge's attributes.
_DICT_WEIGHT = r"[{ ]'weight': (?:np\.\w+\()?(?P<weight>[^,})]+)"


def read(table: Table) -> Links:
    reading = table.reading
    _refuse_names_taken_for_comments(table)
    layout = find_layout(table)
    report(layout, table)
    left, right, score = choose_columns(layout, table)
    is_guess = not reading.own("columns")
    has_dicts = is_guess and any(re.match(r"\{['}]", cell) for cell in layout.sample(2))
    if is_guess and not reading.own("format") and not has_dicts:
        plausibility.check_columns(table, layout, left, right)
    kind = words.type_column(layout.headings, (left, right, score))
    if is_guess and not has_dicts and (left, right) == (0, 1) and kind is None:
        kind = plausibility.unheaded_types(table, layout)
    links = read_columns(
        table, layout, (left, right, None if has_dicts else score),
        type_column=kind,
        scores_required=reading.options.min_edge_score is not None,
        scores_in=_dict_weights if has_dicts else None,
    )  # fmt: skip
    if has_dicts:
        links = replace(links, missing_score=1.0)
    elif is_guess and not layout.headings:
        plausibility.note_unused_cells(table, layout, 2 + (score is not None or kind is not None))
    elif (
        is_guess and score is not None and words.weight_column([layout.heading(score)], ()) is None
    ):
        reading.note(
            f"Took the weights from column {layout.describe(score)}. To choose others, or none, "
            f"give {reading.flag('columns')}."
        )
    plausibility.check_declared_counts(table, layout, len(links))
    if is_guess and reading.role != "cross_edges" and not words.name_columns(layout.headings):
        plausibility.note_if_bipartite(links, table)
    if not layout.headings and reading.own("header") is None and len(links) > 3:
        links = plausibility.check_first_row(links, table, layout)
    links = _without_excel_errors(links, table)
    return with_headings(links, layout.heading(left), layout.heading(right), layout.heading(score))


def with_headings(links: Links, left: str, right: str, score: str) -> Links:
    """With what the headings and the types say of direction and weights."""
    links = replace(links, may_be_counts=words.may_hold_counts(score))
    types = links.types
    kinds = [str(name).lower() for name in types.names] if types else []
    if not types or not kinds or not set(kinds) <= {"directed", "undirected"}:
        return replace(
            links, direction="directed" if words.are_synaptic(left, right) else "unstated"
        )
    # Gephi's Type column.
    links = replace(links, types=None, direction="undirected")
    if "directed" not in kinds:
        return links
    both_ways = (np.array(kinds) == "undirected")[types.codes]
    return replace(links.with_shared_names().with_reverses(both_ways), direction="directed")


def _dict_weights(cells: Cells) -> pa.Array:
    parts = [cells.column(at).fill_null("") for at in range(2, cells.widths.max(initial=3))]
    tails = pc.binary_join_element_wise(*parts, cells.delimiter)
    return pc.struct_field(pc.extract_regex(tails, _DICT_WEIGHT), "weight")


def _without_excel_errors(links: Links, table: Table) -> Links:
    failed = np.zeros(len(links), bool)
    for ends in (links.left, links.right):
        if not _EXCEL_ERRORS.isdisjoint(ends.names):
            failed |= np.array([name in _EXCEL_ERRORS for name in ends.names])[ends.codes]
    if not failed.any():
        return links
    first = np.argmax(failed)
    table.reading.note(
        f"Left out {count(failed.sum(), 'edge')} with a spreadsheet's error for a name, such as "
        f"{quote(links.label(first))} on {table.reading.unit} {links.line(first)}."
    )
    return links.where(~failed)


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
