"""Every picture, by name. `plot`, `write`, `alignviz export` and the page all draw from here."""

from collections.abc import Callable, Mapping
from inspect import signature
from typing import Any, NamedTuple

from ...errors import InputError
from ...workspace.groups.state import GroupWorkspace
from ...workspace.kinds import Source, workspace_of
from .. import hierarchy, modules, stability, type_sums, weights
from ..figure import Figure
from ..formatting import require_choice
from . import of_groups, of_pairs
from .options import FORMATS, PICTURE_OPTIONS


class Kind(NamedTuple):
    label: str
    draw: Callable[..., Figure]
    """Takes a workspace and the picture's options. An `InputError` says why it is empty."""
    lacks: Callable[[Any], str | None] = lambda state: None
    """What a snapshot lacks for it. This must be quick."""


PICTURES = {
    "adjacency": Kind("Adjacency matrices", of_pairs.adjacency),
    "types": Kind("Edges summed by type", of_pairs.types, lambda s: type_sums.lacks(s.inputs)),
    "weights": Kind("Weights in A and B", of_pairs.weights, lambda s: weights.lacks(s.inputs)),
    "hierarchy": Kind("Hierarchies", of_pairs.hierarchy, lambda s: hierarchy.lacks(s.inputs)),
    "components": Kind("Alignment graph", of_pairs.components),
    "modules": Kind("Conserved modules", of_pairs.modules, modules.lacks),
    "differences": Kind("Differences", of_pairs.differences),
    "heatmap": Kind("Similarity", of_pairs.heatmap),
    "neighbourhoods": Kind("Neighbourhoods of a pair", of_pairs.neighbourhoods),
    "trust": Kind("Probabilities", of_pairs.probabilities, of_pairs.lacks_probabilities),
    "calibration": Kind("Calibration", of_pairs.calibration, of_pairs.lacks_truth),
    "threshold": Kind("Precision and recall", of_pairs.threshold, of_pairs.lacks_truth),
    "convergence": Kind("Convergence", of_pairs.convergence, of_pairs.lacks_trace),
    "stability": Kind("Stability across runs", of_pairs.stability, stability.lacks),
    "sweep": Kind("Sweep", of_pairs.sweep, of_pairs.lacks_sweep),
}
GROUP_PICTURES = {
    "shared": Kind("Shared graph", of_groups.shared),
    "series": Kind("An edge across the networks", of_groups.series),
    "agreement": Kind("Agreement", of_groups.agreement),
}


def pictures_of(source: Source) -> Mapping[str, Kind]:
    return GROUP_PICTURES if isinstance(workspace_of(source), GroupWorkspace) else PICTURES


def figure_of(source: Source, what: str, /, **options: Any) -> Figure:
    work, pictures = workspace_of(source), pictures_of(source)
    require_choice("picture", what, pictures)
    kind = pictures[what]
    taken = list(signature(kind.draw).parameters)[1:]
    options = {name: value for name, value in options.items() if value is not None}
    if unknown := [name for name in options if name not in taken]:
        offered = ", ".join(name for name in taken if name in PICTURE_OPTIONS) or "none"
        raise InputError(f"The picture {what} has no option {unknown[0]}. It takes {offered}.")
    if work.result is not None and (reason := kind.lacks(work.snapshot)):
        raise InputError(reason)
    return kind.draw(work, **options)


def picture_bytes(
    source: Source, what: str, format: str, /, width: float | None = None, **options: Any
) -> bytes:
    from .paper import printed

    require_choice("format of pictures", format, FORMATS)
    if width is not None and not (isinstance(width, int | float) and 60 <= width <= 500):
        raise InputError(f"The width is {width!r}. Give it in millimetres, from 60 to 500.")
    return printed(figure_of(source, what, **options), format, width)
