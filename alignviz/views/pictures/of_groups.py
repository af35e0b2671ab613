"""The pictures of groups."""

from collections.abc import Sequence

from ...api.layout import Layouts
from ...errors import InputError
from ...export.groups import groups_of
from ...workspace.groups.state import GroupWorkspace
from .. import grid
from ..chart import Window, shortened
from ..figure import ONE_AND_A_HALF_COLUMNS, Figure, Subplot
from ..groups import plots


def shared(
    work: GroupWorkspace, networks: int | None = None, component: int = 1,
    window: Window | None = None, layouts: Layouts | None = None,
) -> Figure:  # fmt: skip
    groups = groups_of(work)
    least = groups.shared.majority if networks is None else networks
    picture = plots.SharedDrawing(groups, least, component - 1, layouts).picture(window)
    title = (
        f"Component {component} of the edges in at least {least} of {len(groups.networks)} networks"
    )
    return Figure.of(title, plots.SHARED, picture, window, ONE_AND_A_HALF_COLUMNS, 0.85)


def series(
    work: GroupWorkspace, edge: Sequence[str] | None = None, type: str | None = None
) -> Figure:
    """By default the edge whose weight changes most."""
    groups = groups_of(work)
    if edge is not None:
        number = plots.edge_called(groups, edge, type)
    else:
        ends, changing = groups.shared.ends, plots.changing_edges(groups).tolist()
        fitting = [
            each for each in (*changing, *range(len(ends)))
            if type is None or ("type" in ends and ends["type"][each] == type)
        ]  # fmt: skip
        if not fitting:
            raise InputError(f"No {f'{type} ' if type else ''}edge joins two groups.")
        number = fitting[0]
    title = f"The weight of {shortened(plots.edge_title(groups, number), 100)}"
    return Figure.of(title, plots.SERIES, plots.series(groups, number), aspect=0.7)


def agreement(work: GroupWorkspace) -> Figure:
    subplot = Subplot(grid.AMOUNTS, plots.agreement(groups_of(work)))
    title = "The share of their edges that two networks both have"
    return Figure(title, {"agreement": subplot}, aspect=0.92, is_square=True)
