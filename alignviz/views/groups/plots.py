"""The pictures of groups: the graph that they share, an edge across the series, and agreement."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from ...api.groups.result import Groups
from ...api.layout import Layouts
from ...errors import InputError
from ...model.arrays import Array, invert
from .. import grid, palette
from ..chart import Axis, Chart, Layer, Picture, Window, shortened
from ..placed import Placed, drawing_chart
from .members import group_titles

SHARED = drawing_chart(
    {"only_a": "In some networks", "conserved": "In every network"},
    {"Group": "name", "Members": "members", "Edges": "degree"},
)
SERIES = Chart(
    {
        "line": Layer(hv.Curve, color="#a5cbe6", line_width=2),
        "weights": Layer(
            hv.Points, "Weight", size=10, fill_color=palette.ACCENT, line_color="white",
            tips={"Network": "network", "Weight": "weight"},
        ),
        "missing": Layer(
            hv.Points, "A group is missing", size=9, marker="x", line_color=palette.MUTED,
            tips={"A group is missing in": "network"},
        ),
    },
    show_grid=True,
)  # fmt: skip
_TICKS = 12


class SharedDrawing(Placed):
    """One component of the graph of the edges that `least` networks have."""

    def __init__(
        self, groups: Groups, least: int, number: int, layouts: Layouts | None = None
    ) -> None:
        labels = groups.shared.components(least)
        if not 0 <= number <= labels.max(initial=-1):
            raise InputError(f"There is no component {number + 1} of edges in {least} networks.")
        self.groups, nodes = groups, np.flatnonzero(labels == number).astype(np.int32)
        sources, targets, counts = groups.shared.graph(least)
        ends = invert(nodes, len(labels))[np.c_[sources, targets]]
        inside, is_core = ends[:, 0] >= 0, counts == len(groups.networks)
        core, rest = (np.unique(ends[inside & each], axis=0) for each in (is_core, ~is_core))
        edges, directed = {"only_a": rest, "conserved": core}, groups.networks.graphs[0].directed
        super().__init__(nodes, edges, np.r_[core, rest], layouts, directed)

    def picture(self, window: Window | None = None) -> Picture:
        window, members = window or self.extent, self.groups.members
        layers, shown = self.layers(window)
        groups = self.nodes[shown]
        names = group_titles(members)[groups].tolist()
        sizes = members.sizes[groups].sum(axis=1)
        layers["pairs"] = {**layers["pairs"], "name": names, "members": sizes}
        layers["names"] = self.labels(shown, [shortened(name, 24) for name in names], window)
        return Picture(layers, self.extent, legend=self.keys(SHARED))


def edge_title(groups: Groups, edge: int) -> str:
    shared, names = groups.shared, group_titles(groups.members)
    joint = " → " if groups.networks.graphs[0].directed else " – "
    kind = f" ({shared.ends['type'][edge]})" if "type" in shared.ends else ""
    return names[shared.sources[edge]] + joint + names[shared.targets[edge]] + kind


def changing_edges(groups: Groups) -> Array:
    """Those whose weight has a trend, the steepest first."""
    shared = groups.shared
    change = np.abs(shared.lasting_trends)
    return np.argsort(-change, kind="stable")[: np.count_nonzero(change)]


def edge_called(groups: Groups, ends: Sequence[str], type: str | None) -> int:
    """`ends` are two groups, by their names or their titles. Of several types, the heaviest."""
    if isinstance(ends, str) or len(ends) != 2:
        raise InputError("Give an edge as its two groups, as in the table of edges.")
    shared, names = groups.shared, (groups.members.names, group_titles(groups.members))
    source, target = (
        np.flatnonzero(np.any([each.astype(str) == str(end) for each in names], axis=0))
        for end in ends
    )
    fits = np.isin(shared.sources, source) & np.isin(shared.targets, target)
    if not groups.networks.graphs[0].directed:
        fits |= np.isin(shared.sources, target) & np.isin(shared.targets, source)
    if type is not None:
        fits &= np.asarray(shared.ends.get("type") == type)
    if not fits.any():
        raise InputError(
            f"There is no {f'{type} ' if type else ''}edge from {ends[0]!r} to {ends[1]!r}. "
            "Give a source and a target from the table of edges."
        )
    return int(np.flatnonzero(fits)[np.nansum(np.abs(shared.weights[fits]), axis=1).argmax()])


def agreement(groups: Groups) -> Picture:
    names, shares = [*groups.networks.names], groups.shared.agreement.copy()
    np.fill_diagonal(shares, np.nan)
    return grid.picture(shares, ("Network", names), ("Network", names), "Share of edges", 1)


def series(groups: Groups, edge: int) -> Picture:
    """The weight of one of `groups.edges()` in each network, in their order."""
    weights, names = groups.shared.weights[edge], np.array(groups.networks.names, object)
    x, known = np.arange(len(weights)), np.isfinite(weights)
    layers = {
        "line": {"x": x[known], "y": weights[known]},
        "weights": {
            "x": x[known], "y": weights[known], "network": names[known].tolist(),
            "weight": [f"{each:g}" for each in weights[known]],
        },
        "missing": {"x": x[~known], "y": 0.0 * x[~known], "network": names[~known].tolist()},
    }  # fmt: skip
    low, high = weights[known].min(initial=0), weights[known].max(initial=0)
    margin = 0.08 * (high - low or 1)
    ticks = {float(at): shortened(names[at], 12) for at in x[:: -(-len(x) // _TICKS)]}
    extent = Window(-0.5, len(x) - 0.5, float(low - margin), float(high + margin))
    return Picture(layers, extent, Axis("Network", ticks), Axis("Weight"))
