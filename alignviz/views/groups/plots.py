"""The pictures of groups: the graph that they share, and an edge across the series."""

import holoviews as hv
import numpy as np

from ...api.groups.result import Groups
from ...errors import InputError
from ...model.arrays import invert
from .. import palette
from ..chart import Axis, Chart, Layer, Picture, Window, shortened
from ..components import Placed, drawing_chart
from ..layout import Layouts
from .members import group_titles

SHARED = drawing_chart(
    {"only_a": "In some networks", "conserved": "In every network"},
    {"Group": "name", "Members": "members", "Edges": "degree"},
)
SERIES = Chart(
    {
        "line": Layer(hv.Curve, color="#a5cbe6", line_width=2),
        "weights": Layer(
            hv.Points, size=10, fill_color=palette.ACCENT, line_color="white",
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
        super().__init__(nodes, {"only_a": rest, "conserved": core}, np.r_[core, rest], layouts)

    def picture(self, window: Window | None = None) -> Picture:
        window, members = window or self.extent, self.groups.members
        layers, shown = self.layers(window)
        groups = self.nodes[shown]
        names = group_titles(members)[groups].tolist()
        sizes = members.sizes[groups].sum(axis=1)
        layers["pairs"] = {**layers["pairs"], "name": names, "members": sizes}
        layers["names"] = self.labels(shown, [shortened(name, 24) for name in names], window)
        return Picture(layers, self.extent)


def edge_title(groups: Groups, edge: int) -> str:
    shared, names = groups.shared, group_titles(groups.members)
    joint = " → " if groups.networks.graphs[0].directed else " – "
    kind = f" ({shared.ends['type'][edge]})" if "type" in shared.ends else ""
    return names[shared.sources[edge]] + joint + names[shared.targets[edge]] + kind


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
