"""KONECT's out.* files: an edge list below a line such as "% bip unweighted"."""

from dataclasses import replace

import numpy as np

from ....model.arrays import Mask
from ...columns.choice import Columns, choose_columns
from ...columns.extract import read_columns
from ...columns.layout import Layout, report
from ...links import Ends, Links
from ...reading import Reading
from ...text.blocks import Text
from ...text.table import Table
from ..graphs.declared import weight_of
from .plausibility import check_declared_counts


def as_table(text: Text) -> Table:
    return Table(text, " ", "%")


def read(table: Table) -> Links:
    reading = table.reading
    kinds = table.cells_of(table.comments[0][1].lower()) if table.comments else []
    layout = Layout([], table.head, [], table.head[0].line if table.head else 1, table.width)
    report(layout, table)
    columns = choose_columns(layout, reading) if reading.own("columns") else Columns(0, 1, 2)
    is_dynamic = "dynamic" in kinds or "link-dynamic" in reading.name
    columns = columns._replace(others={"time": 3}) if is_dynamic else columns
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
    if is_dynamic and links.scores is not None and len(links):
        links = _at_the_end(links.with_shared_names(), links.scores != -1, "asym" in kinds, reading)
    # Ratings and the like are whole numbers too, and may be 0.
    are_counts = "positive" in kinds or "unweighted" in kinds or "multiposweighted" in kinds
    links = replace(links, may_be_counts=are_counts, zero_is_absent=False)
    return replace(links, direction="directed" if "asym" in kinds else "undirected")


def _at_the_end(events: Links, adds: Mask, directed: bool, reading: Reading) -> Links:
    """A weight of 1 adds an edge and -1 removes it, so the latest event of each decides."""
    keys = events.keys() if directed else np.minimum(events.keys(), events.swapped().keys())
    order = np.lexsort((np.nan_to_num(events.extra["time"].mapped(weight_of, float)), keys))
    latest = np.sort(order[np.r_[np.diff(keys[order]) != 0, True]])
    edges = replace(events, scores=None).take(latest)
    return edges.without(~adds[latest], reading, "edge", "that the network ends without")
