"""One or more pictures under a title, as they go on a page or into a paper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .chart import Chart, Picture, Swatch, Window

# The widths in millimetres that journals commonly ask for.
ONE_COLUMN, ONE_AND_A_HALF_COLUMNS, TWO_COLUMNS = 89, 136, 183


class Subplot(NamedTuple):
    chart: Chart
    picture: Picture
    title: str = ""
    window: Window | None = None
    """The part to show. None is the whole."""
    height: float = 1
    """Against that of the other rows."""

    @property
    def shown(self) -> Window:
        return self.window or self.picture.extent


@dataclass(frozen=True)
class Figure:
    title: str
    subplots: Mapping[str, Subplot]
    """By name, row by row."""
    width: float = ONE_COLUMN
    aspect: float = 0.8
    """The height on paper, as a share of the width."""
    columns: int = 1
    is_square: bool = False
    """Whether each subplot is, as a matrix should be."""

    @classmethod
    def of(
        cls, title: str, chart: Chart, picture: Picture, window: Window | None = None,
        width: float = ONE_COLUMN, aspect: float = 0.8,
    ) -> "Figure":  # fmt: skip
        return cls(title, {"main": Subplot(chart, picture, "", window)}, width, aspect)

    @property
    def legend(self) -> list[Swatch]:
        each_legend = (each.chart.swatches(each.picture) for each in self.subplots.values())
        return list(dict.fromkeys(swatch for legend in each_legend for swatch in legend))
