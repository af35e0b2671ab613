"""The pictures of an alignment. `window`, `layouts` and `shown` are how a page has left one."""

from collections.abc import Sequence

from ...api.layout import Layouts
from ...errors import InputError
from ...export.files import result_of
from ...model.settings import PARAMETERS
from ...workspace.snapshot import Snapshot
from ...workspace.state import Workspace
from .. import components as graph
from .. import curves, trust
from .. import differences as differing
from .. import heatmap as similarity
from .. import neighbourhoods as near
from ..adjacency import Adjacency
from ..chart import Window, shortened
from ..figure import ONE_AND_A_HALF_COLUMNS as WIDE
from ..figure import TWO_COLUMNS, Figure, Subplot
from ..hierarchy import Hierarchy
from ..modules import Modules
from ..naming import node_called, titles
from ..stability import Stability
from ..type_sums import TypeSums
from ..weights import Weights


def adjacency(
    work: Workspace, order: str | None = None, type: str | None = None, panels: str = "all",
    window: Window | None = None,
) -> Figure:  # fmt: skip
    return Adjacency(result_of(work), order, type).figure(panels, window)


def types(
    work: Workspace, by: str | None = None, type: str | None = None, shares: bool = False,
    panels: str = "all",
) -> Figure:  # fmt: skip
    return TypeSums(result_of(work), by, type, shares).figure(panels)


def weights(work: Workspace, type: str | None = None, window: Window | None = None) -> Figure:
    return Weights(result_of(work), type).figure(window=window)


def hierarchy(
    work: Workspace, branch: str | None = None, shown: tuple[set[int], set[int]] | None = None
) -> Figure:
    view = Hierarchy(result_of(work), branch)
    return (view.with_shown(shown) if shown else view).figure()


def components(
    work: Workspace, component: int | None = None, colour: str | None = None,
    nodes: Sequence[str] | str | None = None, window: Window | None = None,
    layouts: Layouts | None = None,
) -> Figure:  # fmt: skip
    result, note = result_of(work), ""
    if nodes is None:
        drawing = graph.Drawing(result, 0 if component is None else component - 1, layouts)
    else:
        listed = graph.listed_pairs(result, nodes)
        drawing = graph.Drawing(result, listed.rows, layouts)
        note = f". {listed.note}" * bool(listed.note)
    picture = drawing.picture(window, work.problem.constraints.pins, colour)
    title = drawing.title + (f", coloured by {shortened(colour, 30)}" if colour else "")
    title += ", with heavier edges wider" * drawing.is_weighted + note
    if component is not None or nodes is not None or result.metrics.components == 1:
        return Figure.of(title, graph.DRAWING, picture, window, WIDE, 0.85)
    subplots = {
        "sizes": Subplot(graph.OVERVIEW, graph.overview(result, 0), height=0.2),
        "drawing": Subplot(graph.DRAWING, picture, title, window),
    }
    return Figure("The components of the alignment graph", subplots, WIDE, 1.1)


def modules(
    work: Workspace, column: str | None = None, module: int | None = None,
    window: Window | None = None,
) -> Figure:  # fmt: skip
    view = Modules(result_of(work), column)
    return view.overview() if module is None else view.showing(module).figure(window=window)


def differences(work: Workspace) -> Figure:
    picture = differing.Differences(result_of(work)).picture()
    return Figure.of("Where the two networks differ", differing.CHART, picture, None, WIDE, 0.5)


def heatmap(
    work: Workspace, source: str | None = None, order: str = "alignment",
    window: Window | None = None,
) -> Figure:  # fmt: skip
    picture = similarity.Heatmap(work.problem, work.result, source, order).picture(window)
    title = "The similarity of A's nodes to B's"
    return Figure.of(title, similarity.CHART, picture, window, WIDE, 0.9)


def neighbourhoods(work: Workspace, node: str | None = None, partner: str | None = None) -> Figure:
    """By default those of the first question of a review."""
    result, problem = result_of(work), work.problem
    order, cols, _ = trust.guesses(result)
    row = int((*order[:1], 0)[0]) if node is None else node_called(problem.a, "A", str(node))
    col = int(cols[row]) if partner is None else node_called(problem.b, "B", str(partner))
    title = f"The neighbours of {shortened(titles(problem.a)[row], 40)} in A (left)"
    if col >= 0:
        title += f" and of {shortened(titles(problem.b)[col], 40)} in B (right)"
    picture = near.Neighbourhoods(result, row, col, wide=True).picture()
    return Figure.of(title, near.CHART, picture, None, WIDE, 0.45)


def probabilities(work: Workspace) -> Figure:
    result = result_of(work)
    subplots = {"histogram": Subplot(trust.HISTOGRAM, trust.histogram(result))}
    if not result.problem.truth:
        return Figure("How sure the best guesses are", subplots, aspect=0.65)
    subplots["calibration"] = Subplot(trust.CALIBRATION, trust.calibration(result))
    subplots["threshold"] = Subplot(trust.THRESHOLD, trust.against_threshold(result))
    title = "How sure the best guesses are, and how often they are right"
    return Figure(title, subplots, TWO_COLUMNS, 0.34, columns=3)


def calibration(work: Workspace) -> Figure:
    picture = trust.calibration(result_of(work))
    return Figure.of("How often the best guesses are right", trust.CALIBRATION, picture)


def threshold(work: Workspace) -> Figure:
    picture = trust.against_threshold(result_of(work))
    return Figure.of("Precision and recall against the threshold", trust.THRESHOLD, picture)


def convergence(work: Workspace) -> Figure:
    picture = curves.convergence(result_of(work).trace)
    return Figure.of("The course of the run", curves.CONVERGENCE, picture)


def stability(work: Workspace, runs: str = "all") -> Figure:
    return Stability(work.snapshot, runs).figure()


def sweep(work: Workspace) -> Figure:
    state = work.snapshot
    if state.sweep is None:
        raise InputError(lacks_sweep(state))
    runs, parameter = [work.runs[place] for place in state.sweep.runs], state.sweep.parameter
    title = f"A run for each value of {PARAMETERS[parameter].label}"
    return Figure.of(title, curves.SWEEP, curves.sweep(runs, parameter), None, WIDE, 0.7)


def lacks_probabilities(state: Snapshot) -> str | None:
    result = state.alignment(state.current)
    if result is None or result.solution.inference is None:
        return "This result has no probabilities. Use the method infer."
    return None


def lacks_truth(state: Snapshot) -> str | None:
    no_truth = None if state.inputs.truth else "This picture needs the true pairs. Give a truth."
    return lacks_probabilities(state) or no_truth


def lacks_trace(state: Snapshot) -> str | None:
    result = state.alignment(state.current)
    return None if result and len(result.trace) > 1 else "This run has no course to plot."


def lacks_sweep(state: Snapshot) -> str | None:
    if state.sweep and state.sweep.runs:
        return None
    return "There has been no sweep. Run one in the dashboard, and save the workspace."
