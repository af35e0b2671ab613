"""How far to trust the result: its probabilities, its evidence, its check and its rival."""

from ...api.check import describe
from ...views import trust
from ...workspace.requests import effective
from ..html_pane import render
from ..page_state import RIGHT, PageState, Part, Saved
from ..plot import Plot


class TrustTab(Part):
    title = "Trust"
    question = RIGHT
    steers = True

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._histogram = Plot(page, "histogram", trust.HISTOGRAM)
        self._calibration = Plot(page, "calibration", trust.CALIBRATION)
        self._threshold = Plot(page, "threshold", trust.THRESHOLD)
        self.plots = [self._histogram, self._calibration, self._threshold]
        self._check: str | None = None

    def update(self) -> None:
        result, value = self.shared.result, self.page.background.value
        self._check = None
        if result is None:
            return
        if found := value("check", result, lambda: result.check):
            self._check = describe(found)
        if result.solution.inference is not None:
            self._histogram.show(value("histogram", result, lambda: trust.histogram(result)))
            if result.problem.truth:
                picture = value("calibration", result, lambda: trust.calibration(result))
                self._calibration.show(picture)
                picture = value("threshold", result, lambda: trust.against_threshold(result))
                self._threshold.show(picture)

    def picture(self) -> Saved | None:
        result = self.shared.result
        return Saved("trust") if result and result.solution.inference else None

    def render(self) -> str:
        shared, result, workspace = self.shared, self.shared.result, self.shared.workspace
        settings = effective(workspace.settings, workspace.problem)
        return render(
            "trust", result=result, check=self._check, settings=settings, previous=shared.previous,
            back=workspace.snapshot.previous, running=shared.running,
            is_rival=workspace.is_showing_rival,
            weights=result and trust.learned_weights(result),
        )  # fmt: skip

    def on_view_rival(self) -> None:
        self.shared.workspace.show_rival()

    def on_adopt(self) -> None:
        result, workspace = self.shared.result, self.shared.workspace
        if result and (result.rival or workspace.is_showing_rival):
            workspace.adopt_rival()
            workspace.rerun_soon()
        elif result:
            self.shared.require_valid_settings()
            workspace.start_from(result.mate)
