"""Which of a result's pairs the other runs have too."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..errors import InputError
from ..workspace.snapshot import Snapshot
from . import palette
from .chart import Axis, Chart, Columns, Key, Layer, Picture, Window, pair_label
from .figure import ONE_AND_A_HALF_COLUMNS, Figure, Subplot
from .formatting import require_choice, symbol
from .naming import full_names, titles

MAX_RUNS, LISTED = 50, 15
RUNS = {"all": "All runs", "sweep": "The last sweep"}

_STATES = {
    "same": ("Same partner", palette.ACCENT),
    "other": ("Another partner", palette.ONLY_A),
    "none": ("No partner", palette.RULE),
}
CHARTS = {
    "counts": Chart(
        {
            "bars": Layer(hv.Rectangles, fill_color=palette.ACCENT, line_color=None),
            "counts": Layer(
                hv.Labels, text_font_size="10px", text_color=palette.MUTED, text_baseline="bottom"
            ),
        }
    ),
    "pairs": Chart(
        {
            **{
                state: Layer(
                    hv.Rectangles, label, {"Node": "a", "Partner": "b"}, fill_color=colour,
                    line_color="white",
                )
                for state, (label, colour) in _STATES.items()
            },
            "selected": Layer(
                hv.Rectangles, fill_alpha=0, line_color=palette.SELECTED, line_width=2
            ),
        }
    ),
}  # fmt: skip


def lacks(state: Snapshot) -> str | None:
    if len(state.history) < 2 or state.current is None:
        return "There is no other run to compare with. Run again with another seed, or run a sweep."
    return None


class Stability:
    """Of the pairs of the run on show."""

    def __init__(self, state: Snapshot, runs: str = "all") -> None:
        require_choice("set of runs", runs, RUNS)
        shown, sweep = state.alignment(state.current), state.sweep
        if shown is None or lacks(state):
            raise InputError(lacks(state))
        places: Sequence[int] = range(len(state.history))[-MAX_RUNS:]
        self._axis, self._names = "Run", [str(place + 1) for place in places]
        if runs == "sweep":
            if not (sweep and sweep.runs):
                raise InputError("There has been no sweep yet. Run one, or compare all the runs.")
            places, self._axis = sweep.runs, f"Run, by its {symbol(sweep.parameter)}"
            settings = (state.history[place].alignment.settings for place in places)
            self._names = [f"{getattr(each, sweep.parameter):g}" for each in settings]
        self.alignment: Alignment = shown
        self._mates = np.array([state.history[place].alignment.mate for place in places]).T
        self.rows = np.flatnonzero(shown.mate >= 0)
        self.counts = (self._mates[self.rows] == shown.mate[self.rows, None]).sum(axis=1)
        """For each of `rows`: the runs that have its pair."""
        order = np.argsort(self.counts, kind="stable")
        self.unstable = self.rows[order[self.counts[order] < len(places)]]
        """The least stable first."""

    def figure(self, panels: str = "all", window: None = None) -> Figure:
        stable, runs = len(self.rows) - len(self.unstable), len(self._names)
        subplots = {"counts": Subplot(CHARTS["counts"], self._bars(), height=0.4)}
        if len(self.unstable):
            subplots["pairs"] = Subplot(CHARTS["pairs"], self._grid(), "The least stable pairs")
        title = f"{stable:,} of the {len(self.rows):,} pairs are the same in all {runs} runs"
        return Figure(title, subplots, ONE_AND_A_HALF_COLUMNS, 0.45 * len(subplots))

    def selection(self, panel: str, row: int) -> Columns | None:
        at = np.flatnonzero(self.unstable[:LISTED] == row)
        return {"left": 0 * at, "right": 0 * at + len(self._names), "bottom": -at - 1, "top": -at}

    def row_at(self, panel: str, x: float, y: float, window: Window) -> int | None:
        listed = self.unstable[:LISTED]
        return int(listed[int(-y)]) if panel == "pairs" and 0 <= -y < len(listed) else None

    def _bars(self) -> Picture:
        counts = np.bincount(self.counts, minlength=len(self._names) + 1)
        x, top = np.arange(len(counts)), np.sqrt(counts)
        layers: dict[str, Columns] = {
            "bars": {"left": x - 0.42, "right": x + 0.42, "bottom": 0 * x, "top": top},
            "counts": {
                "x": x,
                "y": top + top.max() / 30,
                "text": [f"{n:,}" if n else "" for n in counts],
            },
        }
        ticks = {float(at): str(at) for at in x[:: -(-len(x) // 20)]}
        extent = Window(-0.5, len(x) - 0.5, 0, 1.3 * max(top.max(), 1))
        x_axis = Axis("Runs that have the pair (heights are square roots)", ticks)
        return Picture(layers, extent, x_axis, Axis("Pairs", {}))

    def _grid(self) -> Picture:
        problem, rows = self.alignment.problem, self.unstable[:LISTED]
        mates, own = self._mates[rows], self.alignment.mate[rows]
        states = np.select([mates == own[:, None], mates >= 0], ["same", "other"], "none")
        layers: dict[str, Columns] = {}
        for state in _STATES:
            r, c = np.nonzero(states == state)
            partners = ["none"] * len(r) if state == "none" else full_names(problem.b, mates[r, c])
            layers[state] = {
                "left": c, "right": c + 1, "bottom": -r - 1, "top": -r,
                "a": full_names(problem.a, rows[r]), "b": partners,
            }  # fmt: skip
        both = enumerate(zip(titles(problem.a)[rows], titles(problem.b)[own], strict=True))
        y = {-at - 0.5: pair_label(a, b, 16) for at, (a, b) in both}
        step = -(-len(self._names) // 15)
        x = {at + 0.5: name for at, name in enumerate(self._names) if at % step == 0}
        extent = Window(0, len(self._names), -max(len(rows), 5), 0)
        keys = [Key(label, state) for state, (label, _) in _STATES.items()]
        return Picture(layers, extent, Axis(self._axis, x), Axis("Pair", y), legend=keys)
