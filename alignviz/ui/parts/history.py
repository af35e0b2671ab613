"""Comparing runs: the history, the differences between two, and a sweep."""

import re
from collections.abc import Mapping

import pandas as pd

from ...api.alignment import Alignment
from ...errors import InputError
from ...model.settings import PARAMETERS
from ...views import curves, stability
from ...views.chart import Window
from ...views.formatting import symbol
from ...workspace.requests import as_chosen
from ..fields import as_text, parse
from ..html_pane import render
from ..page_state import STABLE, PageState, Part, Saved
from ..paging import Pager
from ..plot import Plot
from .pictures import PictureTab

SWEEPS = {
    "min_probability": "0, 0.25, 0.5, 0.75, 0.9",
    "beta": "0, 0.1, 0.25, 0.5, 1, 2, 4, 10",
    "alpha": "0, 0.5, 1, 2, 4, 10, 20",
    "nsd_alpha": "0, 0.2, 0.4, 0.6, 0.8, 0.95",
    "gamma": "0.3, 0.6, 0.9, 0.99, 0.999",
    "components": "1, 2, 5, 10, 20",
    "top_k": "1, 2, 5, 10, 20",
    "iterations": "5, 10, 25, 100, 400",
    "seed": "0, 1, 2, 3, 4",
}
"""What can be swept, and the values first offered."""
MAX_SWEEP = 50


class ChangesTab(Part):
    """Between the previous run and the one on show, until the user chooses others."""

    title = "Changes"
    question = STABLE
    steers = True

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._pager = Pager()
        self._chosen: dict[str, int] = {}
        self._chosen_for: Alignment | None = None
        self._ends: dict[str, int] = {}
        self._changes: pd.DataFrame | None = None

    def count(self) -> int | None:
        result, previous = self.shared.result, self.shared.previous
        return None if not (result and previous) else int((result.mate != previous.mate).sum())

    def update(self) -> None:
        workspace, self._ends = self.shared.workspace, self._present_ends()
        self._changes = None
        if len(workspace.snapshot.history) > 1 and workspace.snapshot.current is not None:
            self._changes = workspace.differences(self._ends["before"], self._ends["after"])
            self._pager.fit(len(self._changes))

    def render(self) -> str:
        shared, workspace, changes = self.shared, self.shared.workspace, self._changes
        if changes is None:
            return render("changes", ends=None)
        return render(
            "changes", ends=self._ends, runs=workspace.snapshot.history, pager=self._pager,
            rows=list(changes.iloc[self._pager.page].itertuples()),
            kinds=changes["change"].value_counts().to_dict(),
            old=workspace.runs[self._ends["before"]], new=workspace.runs[self._ends["after"]],
            selected=shared.selected and shared.selected[0],
        )  # fmt: skip

    def on_compare(self, place: int) -> None:
        self.on_choose("before", place)
        self.on_choose("after", self.shared.workspace.snapshot.current or 0)
        self.page.tab = "changes"

    def on_choose(self, end: str, place: str | int) -> None:
        self._chosen = self._present_ends() | {end: int(place)}
        self._pager.first = 0

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)

    def _present_ends(self) -> dict[str, int]:
        if self._chosen_for is not self.shared.result:
            self._chosen_for, self._chosen, self._pager = self.shared.result, {}, Pager()
        state = self.shared.workspace.snapshot
        other = len(state.history) - 1 if state.previous is None else state.previous
        return {"before": other, "after": state.current or 0} | self._chosen


class RunsTab(Part):
    title = "Runs"
    question = STABLE
    steers = True

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._pager = Pager()

    def update(self) -> None:
        self._pager.fit(len(self.shared.workspace.snapshot.history))

    def render(self) -> str:
        state = self.shared.workspace.snapshot
        newest_first = list(enumerate(state.history))[::-1]
        runs = [
            (place, run, _settings_in_brief(run.alignment))
            for place, run in newest_first[self._pager.page]
        ]
        return render(
            "runs", runs=runs, current=state.current, pager=self._pager,
            has_truth=state.inputs.truth is not None, infers=state.settings.abilities.infers,
        )  # fmt: skip

    def on_restore(self, place: int) -> None:
        self.shared.workspace.restore(place)

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)


class StabilityTab(PictureTab):
    name, title, question = "stability", "Stability", STABLE
    charts, view_class = stability.CHARTS, stability.Stability
    steers = True

    def choices_for(self, result: Alignment) -> dict[str, Mapping[str, str]]:
        sweep = self.shared.snapshot.sweep
        return {"runs": stability.RUNS if sweep and len(sweep.runs) > 1 else {"all": ""}}

    def source(self) -> object:
        return self.shared.snapshot


class SweepTab(Part):
    title = "Sweep"
    question = STABLE
    steers = True

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "sweep", curves.SWEEP, self._tapped)
        self._chosen = self._parameter = ""
        self.plots = [self.plot]
        self._values = dict(SWEEPS)
        self._choices: dict[str, str] = {}

    def update(self) -> None:
        shared, workspace = self.shared, self.shared.workspace
        usable = workspace.settings.usable(workspace.problem.candidates is not None)
        choices = {name: PARAMETERS[name].label for name in SWEEPS if name in usable}
        self._choices = choices
        self._parameter = self._chosen if self._chosen in choices else next(iter(choices))
        state, shown = workspace.snapshot, shared.result
        if sweep := state.sweep:
            runs = [state.history[place].alignment for place in sweep.runs]
            picture = self.page.background.value(
                "sweep", (runs, shown), lambda: curves.sweep(runs, sweep.parameter, shown)
            )
            self.plot.show(picture)

    def picture(self) -> Saved | None:
        sweep = self.shared.snapshot.sweep
        return Saved("sweep") if sweep and sweep.runs else None

    def render(self) -> str:
        workspace, sweep = self.shared.workspace, self.shared.workspace.snapshot.sweep
        return render(
            "sweep", choices=self._choices, parameter=self._parameter, job=workspace.job,
            entered=self._values[self._parameter],
            swept=sweep and PARAMETERS[sweep.parameter].label,
        )  # fmt: skip

    def on_parameter(self, name: str) -> None:
        self._chosen = name

    def on_values(self, entered: str) -> None:
        self._values[self._parameter] = entered

    def on_start(self) -> None:
        self.shared.require_valid_settings()
        words = re.findall(r"[^\s,;]+", self._values[self._parameter])
        if len(words) > MAX_SWEEP:
            raise InputError(f"That is {len(words):,} runs. Give at most {MAX_SWEEP} values.")
        values = [parse(PARAMETERS[self._parameter], word) for word in words]
        self.shared.workspace.start_sweep(self._parameter, values)

    def _tapped(self, x: float, y: float, window: Window) -> None:
        workspace = self.shared.workspace
        if sweep := workspace.snapshot.sweep:
            xs, ys = curves.sweep_axes([workspace.runs[place] for place in sweep.runs]).values()
            if (found := window.nearest(xs, ys, (x, y), 0.05)) is not None:
                workspace.restore(sweep.runs[found])


def _settings_in_brief(alignment: Alignment) -> str:
    """α and β where they steer the run, and whatever else differs from the defaults."""
    settings = alignment.settings
    chosen = (
        {} if alignment.solution.inference else {"alpha": settings.alpha, "beta": settings.beta}
    )
    chosen |= as_chosen(settings).given()
    return ", ".join(
        f"{symbol(name)} {as_text(value)}" for name, value in chosen.items() if name != "method"
    )
