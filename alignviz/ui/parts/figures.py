"""The headline figures, the live plot beside them, and the dialog that explains them all."""

import time
from typing import NamedTuple

from ...model.inputs import LABELS
from ...objective.metrics import DESCRIPTIONS
from ...runtime.control import TracePoint
from ...views import curves, trust
from ...views.chart import Picture
from ...views.formatting import SHARES
from ..html_pane import number, render
from ..page_state import PageState, Part
from ..plot import Plot

HEADLINE = {
    "objective": "Objective",
    "conserved_edges": "Conserved edges",
    "matched": "Matched pairs",
    "ec": "A's edges kept (EC)",
    "s3": "Overlap (S³)",
    "node_correctness": "Nodes right",
    "gap": "Gap to bound",
}
INFERRED_HEADLINE = {
    "expected_right": "Expected right",
    **{name: HEADLINE[name] for name in ("matched", "conserved_edges", "ec", "node_correctness")},
    "precision": "Precision",
    "recall": "Recall",
}
_REPLOT_SECONDS = 0.25


class Figure(NamedTuple):
    name: str
    label: str
    meaning: str
    value: str
    change: str = ""
    trend: str = ""
    """`better`, `worse` or empty."""


class Figures(Part):
    height = 84

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "convergence", curves.SPARKLINE)
        self.plots = [self.plot]
        self._trace: tuple[TracePoint, ...] = ()
        self._plotted: object = None
        self._plotted_at = 0.0
        self._picture: Picture | None = None

    def update(self) -> None:
        shared, job = self.shared, self.shared.workspace.job
        self._trace = trace = job.trace if job else shared.result.trace if shared.result else ()
        too_soon = job and time.monotonic() - self._plotted_at < _REPLOT_SECONDS
        if len(trace) > 1 and trace != self._plotted and not too_soon:
            self._plotted, self._plotted_at = trace, time.monotonic()
            self._picture = curves.sparkline(trace)
        self.plot.show(self._picture)

    def render(self) -> str:
        shared, job, trace = self.shared, self.shared.workspace.job, self._trace
        inferred = shared.result if shared.result and shared.result.solution.inference else None
        labels = INFERRED_HEADLINE if inferred else HEADLINE
        return render(
            "figures", figures=self._figures(labels), headline=HEADLINE, is_live=job is not None,
            out_of_date=shared.workspace.out_of_date, latest=trace[-1] if len(trace) > 1 else None,
            in_doubt=inferred and trust.in_doubt(inferred), doubt=trust.DOUBT,
            offers_review=self.page.tab != "review" and not shared.groups,
        )  # fmt: skip

    def render_details(self) -> str:
        labels = {name: label for name, (label, _) in DESCRIPTIONS.items()}
        problem, result = self.shared.workspace.problem, self.shared.result
        return render(
            "about", figures=self._figures(labels), problem=problem, result=result, roles=LABELS
        )

    def _figures(self, labels: dict[str, str]) -> list[Figure]:
        result, previous = self.shared.result, self.shared.previous
        scorings = {
            run.settings.for_scoring(run.problem.candidates is not None)
            for run in (result, previous)
            if run
        }
        figures, same_objective = [], len(scorings) == 1
        for name, label in labels.items():
            value = None if result is None else result.metrics[name]
            if value is None:
                continue
            before = None if previous is None else previous.metrics[name]
            figure = Figure(name, label, DESCRIPTIONS[name][1], _text(name, value))
            if name == "gap" and value == 0:
                figure = figure._replace(change="proven best", trend="better")
            elif before is not None and abs(value - before) < 1e-9:
                figure = figure._replace(change="no change")
            elif before is not None:
                sign = "+" if value > before else "−"
                change = sign + _text(name, abs(value - before)).replace("%", " points")
                if change[1:] == "0.00 points":
                    figures.append(figure._replace(change="about the same"))
                    continue
                trend = "better" if (value > before) != (name == "gap") else "worse"
                is_judged = name != "matched" and (name != "objective" or same_objective)
                figure = figure._replace(change=change, trend=trend if is_judged else "")
            figures.append(figure)
        return figures


def _text(name: str, value: float) -> str:
    if name in SHARES:
        return f"{value:.2%}" if 0 < value < 0.01 else f"{value:.1%}"
    return number(value, 0 if isinstance(value, int) else 1 if name == "expected_right" else 2)
