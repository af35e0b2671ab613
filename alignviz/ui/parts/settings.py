"""The controls of the chosen method, and of the back end."""

from dataclasses import replace

from ...model.registry import METHODS
from ...model.settings import PARAMETERS
from ...runtime.threads import available_cores
from ...workspace.requests import effective, method_for
from ..fields import as_text, parse
from ..html_pane import render
from ..page_state import PageState, Part

MAIN = {
    True: ("min_probability", "ignore", "check", "names_as_labels"),
    False: (
        "nsd_alpha", "components", "matcher", "batch_size", "top_k", "alpha", "beta", "objective",
        "gamma", "iterations",
    ),
}  # fmt: skip
"""The settings that are on show at once, by whether the goal is to infer."""
BACK_END = ("ranks", "grid_columns", "threads")
SLIDERS = {
    "alpha": (10, 0.1),
    "beta": (10, 0.1),
    "nsd_alpha": (1, 0.01),
    "min_probability": (1, 0.01),
}
"""The top and the step of a slider. The box beside it takes any allowed value."""


class SettingsForm(Part):
    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._show_more = False
        self._methods = {infers: method_for(infers) for infers in MAIN}
        """The method that each goal last had."""
        self._no_mpi: str | None = None

    def update(self) -> None:
        self._no_mpi = self._why_no_mpi(self.shared.workspace.settings.abilities.uses("ranks"))

    def render(self) -> str:
        workspace = self.shared.workspace
        settings = effective(workspace.settings, workspace.problem)
        has_candidates, objective = (
            workspace.problem.candidates is not None,
            PARAMETERS["objective"],
        )
        choices = (c for c in objective.choices if settings.abilities.optimises(c, has_candidates))
        parameters = PARAMETERS | {"objective": replace(objective, choices=tuple(choices))}
        fields = {
            name: self.shared.form.field(name, parameters[name], getattr(settings, name))
            for name in settings.usable(has_candidates)
        }
        del fields["method"]
        if settings.ranks is None:
            fields.pop("ranks", None)
        infers = settings.abilities.infers
        return render(
            "settings", infers=infers, method=settings.method, methods=METHODS, sliders=SLIDERS,
            main=[fields.pop(name) for name in MAIN[infers] if name in fields],
            back_end=[fields.pop(name) for name in BACK_END if name in fields],
            more=list(fields.values()), show_more=self._show_more,
            on_mpi=settings.ranks is not None, no_mpi=self._no_mpi,
        )  # fmt: skip

    def on_set(self, name: str, entered: str | bool) -> None:
        before = self.shared.workspace.settings
        with self.shared.form.entering(name, entered):
            self.shared.workspace.configure(**{name: parse(PARAMETERS[name], entered)})
        if self.shared.workspace.settings.method != before.method:
            # These mean something else to each method: 400 rounds of BP, but 20 of NSD.
            self.on_set("gamma", "")
            self.on_set("iterations", "")
        elif name == "min_probability" and name not in self.shared.form.refused:
            self.shared.workspace.rerun_soon()

    def on_goal(self, infers: bool) -> None:
        settings = self.shared.workspace.settings
        if infers != settings.abilities.infers:
            self._methods[not infers] = settings.method
            self.on_set("method", self._methods[infers])

    def on_back_end(self, choice: str) -> None:
        ranks = max(2, min(available_cores(), 4)) if choice == "mpi" else None
        self.on_set("ranks", as_text(ranks))

    def on_more(self) -> None:
        self._show_more = not self._show_more

    def _why_no_mpi(self, method_offers_it: bool) -> str | None:
        if not method_offers_it:
            *others, last = PARAMETERS["ranks"].users()
            return f"MPI runs the methods {', '.join(others)} and {last}."
        return self.page.background.value("mpi", None, _mpi_unavailable_reason)


def _mpi_unavailable_reason() -> str | None:
    from ...mpi.mpiexec import unavailable_reason

    return unavailable_reason()
