"""The edges of the two networks compared: as matrices, summed by type, and by their weights."""

from collections.abc import Mapping

from ...api.alignment import Alignment
from ...views import adjacency, type_sums, weights
from ...views.categories import category_headings
from ...views.edges import edge_types
from ..page_state import DIFFERENT
from .pictures import PictureTab

LISTED_TYPES = 100

Choices = dict[str, Mapping[str, str]]


def _types(result: Alignment) -> Mapping[str, str]:
    kinds = edge_types(result)[:LISTED_TYPES]
    return {"": "All edges"} | ({kind: kind for kind in kinds} if len(kinds) > 1 else {})


class AdjacencyTab(PictureTab):
    name, title = "adjacency", "Adjacency"
    charts, view_class = adjacency.CHARTS, adjacency.Adjacency

    def choices_for(self, result: Alignment) -> Choices:
        return {
            "panels": {"overlaid": "Overlaid", "apart": "Side by side"},
            "order": {order: f"By {order}" for order in adjacency.orders_of(result)},
            "type": _types(result),
        }

    def followed(self, view: adjacency.Adjacency, is_picked: bool) -> adjacency.Adjacency:
        if self.view is not None and self.view.order != view.order:
            self.move_to(None)
        elif is_picked and any(plot.window for plot in self.plots):
            self._zoom_to_pair(view)
        return view

    def on_locate(self) -> None:
        if self.view is not None:
            self._zoom_to_pair(self.view)

    def _zoom_to_pair(self, view: adjacency.Adjacency) -> None:
        if self.shared.selected and (window := view.around(self.shared.selected[0])):
            self.move_to(window)


class TypesTab(PictureTab):
    name, title, question = "types", "Types", DIFFERENT
    charts, view_class = type_sums.CHARTS, type_sums.TypeSums

    def choices_for(self, result: Alignment) -> Choices:
        panels = {"difference": "B − A", "a": "A", "b": "B"}
        if type_sums.has_both_sides(result.problem):
            panels["paired"] = "Pairs"
        return {
            "panels": panels,
            "by": {heading: f"By {heading}" for heading in category_headings(result.problem)},
            "type": _types(result),
            "shares": {"": "Totals", "shares": "Shares"},
        }


class WeightsTab(PictureTab):
    name, title, question = "weights", "Weights", DIFFERENT
    charts, view_class = {"main": weights.CHART}, weights.Weights

    def choices_for(self, result: Alignment) -> Choices:
        return {"type": _types(result)}

    def followed(self, view: weights.Weights, is_picked: bool) -> weights.Weights:
        if self.view is not None and self.view.type != view.type:
            self.move_to(None)
        return view
