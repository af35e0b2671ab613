"""KONECT's out.* files: an edge list below a line such as "% bip unweighted"."""

from dataclasses import replace

from ...columns.choice import choose_columns
from ...columns.extract import read_columns
from ...columns.layout import Layout, report
from ...links import Ends, Links
from ...text.blocks import Text
from ...text.table import Table
from .plausibility import check_declared_counts


def as_table(text: Text) -> Table:
    return Table(text, " ", "%")


def read(table: Table) -> Links:
    reading = table.reading
    kinds = table.cells_of(table.comments[0][1].lower()) if table.comments else []
    layout = Layout([], table.head, [], table.head[0].line if table.head else 1, table.width)
    report(layout, table)
    columns = choose_columns(layout, table) if reading.own("columns") else (0, 1, 2)
    links = read_columns(table, layout, columns, scores_required=False)
    check_declared_counts(table, layout, len(links))
    if "bip" in kinds:
        reading.note(
            "The network is bipartite and numbers each side from 1, so the nodes of the first "
            "column are called L1, L2… and those of the second R1, R2…"
        )
        left, right = (
            Ends([f"{side}{name}" for name in ends.names], ends.codes)
            for side, ends in (("L", links.left), ("R", links.right))
        )
        links = replace(links, left=left, right=right)
    # Ratings and the like are whole numbers too.
    are_counts = "positive" in kinds or "unweighted" in kinds or "multiposweighted" in kinds
    direction = "directed" if "asym" in kinds else "undirected"
    return replace(links, direction=direction, may_be_counts=are_counts)  # type: ignore[arg-type]
