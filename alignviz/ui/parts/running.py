"""Run and Stop, and how the work is going."""

from ...runtime.jit import compiling
from ..html_pane import render
from ..page_state import PageState, Part


class Running(Part):
    height = 110

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._compiling_at: object = None

    def update(self) -> None:
        if compiling():
            job = self.shared.workspace.job
            self._compiling_at = job and job.progress

    def render(self) -> str:
        shared, job = self.shared, self.shared.workspace.job
        progress = job and job.progress
        # Kernels compile one after another. The notice holds until the run itself moves on.
        is_compiling = compiling() or (progress is not None and progress is self._compiling_at)
        return render(
            "run", job=job, progress=progress, result=shared.result, is_compiling=is_compiling,
            out_of_date=shared.workspace.out_of_date, is_preparing=shared.is_preparing,
            edits=shared.workspace.edits,
        )  # fmt: skip

    def on_start(self, warm: bool = True) -> None:
        self.shared.require_valid_settings()
        self.shared.workspace.start(warm)

    def on_revert(self) -> None:
        self.shared.workspace.revert_edits()

    def on_stop(self) -> None:
        self.shared.workspace.stop()
