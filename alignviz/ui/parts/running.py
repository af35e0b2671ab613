"""Run and Stop, and how the work is going."""

from typing import Any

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
            job = self.shared.session.work.workspace.job
            self._compiling_at = job and job.progress

    def progress(self) -> dict[str, Any]:
        workspace = self.shared.session.work.workspace
        progress = (job := workspace.job) and job.progress
        # Kernels compile one after another. The notice holds until the run itself moves on.
        is_compiling = compiling() or (progress is not None and progress is self._compiling_at)
        return {
            "job": job, "progress": progress, "is_compiling": is_compiling,
            "out_of_date": workspace.out_of_date, "is_preparing": self.shared.is_preparing,
        }  # fmt: skip

    def render(self) -> str:
        shared = self.shared
        return render(
            "run", result=shared.result, edits=shared.workspace.edits, part="run", **self.progress()
        )

    def on_start(self, warm: bool = True) -> None:
        self.shared.require_valid_settings()
        self.shared.workspace.start(warm)

    def on_revert(self) -> None:
        self.shared.workspace.revert_edits()

    def on_stop(self) -> None:
        self.shared.session.work.workspace.stop()
