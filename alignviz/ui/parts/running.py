"""Run and Stop, and how the work is going."""

from ...runtime.jit import compiling
from ..desk import Desk, Part
from ..surface import render


class Running(Part):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._compiling_at: object = None

    def render(self) -> str:
        desk, job = self.desk, self.desk.workspace.job
        progress = job and job.progress
        # Kernels compile one after another. The notice holds until the run itself moves on.
        if compiling():
            self._compiling_at = progress
        is_compiling = compiling() or (progress is not None and progress is self._compiling_at)
        return render(
            "run", job=job, progress=progress, result=desk.result, is_compiling=is_compiling,
            out_of_date=desk.workspace.out_of_date,
        )  # fmt: skip

    def on_start(self, warm: bool = True) -> None:
        self.desk.workspace.start(warm)

    def on_stop(self) -> None:
        self.desk.workspace.stop()
