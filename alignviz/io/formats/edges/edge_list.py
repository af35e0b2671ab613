"""Edge lists: two columns of names in any delimited table, perhaps with weights and types."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ...columns import roles
from ...columns.choice import choose_columns
from ...columns.extract import read_columns
from ...columns.layout import find_layout, report
from ...links import Links
from ...reading import count, quote
from ...text.cells import Cells
from ...text.numbers import SPREADSHEET_ERRORS
from ...text.table import Table
from . import plausibility

# How networkx writes an edge's attributes.
_DICT_WEIGHT = r"[{ ]'weight': (?:np\.\w+\()?(?P<weight>[^,})]+)"


def read(table: Table) -> Links:
    reading = table.reading
    _refuse_names_taken_for_comments(table)
    layout = find_layout(table)
    report(layout, table)
    columns = choose_columns(layout, reading)
    left, right, score = columns[:3]
    is_guess = not reading.own("columns")
    has_dicts = is_guess and any(re.match(r"\{['}]", cell) for cell in layout.sample(2))
    if is_guess and not reading.own("format") and not has_dicts:
        plausibility.check_columns(table, layout, left, right)
    if (
        is_guess
        and not has_dicts
        and (left, right) == (0, 1)
        and plausibility.has_types(table, layout)
    ):
        columns = columns._replace(others={"type": 2})
    links = read_columns(
        table, layout, columns._replace(score=None) if has_dicts else columns,
        scores_required=reading.options.min_edge_score is not None,
        scores_in=_dict_weights if has_dicts else None,
    )  # fmt: skip
    if has_dicts:
        links = replace(links, missing_score=1.0, zero_is_absent=False)
    elif is_guess and not layout.headings:
        plausibility.note_unused_cells(
            table, layout, 2 + (score is not None or bool(columns.others))
        )
    elif is_guess and score is not None and not roles.has(layout.heading(score), "score", "count"):
        reading.note(
            f"Took the weights from column {layout.describe(score)}. To choose others, or none, "
            f"give {reading.flag('columns')}."
        )
    plausibility.check_declared_counts(table, layout, len(links))
    if is_guess and reading.role != "cross_edges" and not roles.name_columns(layout.headings):
        plausibility.note_if_bipartite(links, table)
    if not layout.headings and reading.own("header") is None and len(links) > 3:
        links = plausibility.check_first_row(links, table, layout)
    if any(not SPREADSHEET_ERRORS.isdisjoint(ends.names) for ends in (links.left, links.right)):
        failed = links.touch(SPREADSHEET_ERRORS.__contains__)
        links = links.without(failed, reading, "edge", "with a spreadsheet's error for a name")
    return links


def _dict_weights(cells: Cells) -> pa.Array:
    parts = [cells.column(at).fill_null("") for at in range(2, cells.widths.max(initial=3))]
    tails = pc.binary_join_element_wise(*parts, cells.delimiter)
    return pc.struct_field(pc.extract_regex(tails, _DICT_WEIGHT), "weight")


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
