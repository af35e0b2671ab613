"""Getting things out: the report, the workspace and the tables."""

from collections.abc import Callable

from ...export.files import EXPORTS, export_bytes
from ...workspace.file import to_bytes
from ...workspace.state import Workspace
from ..html_pane import render
from ..page_state import PageState, Part


class Exports(Part):
    def __init__(self, page: PageState, download: Callable[[str, bytes], None]) -> None:
        super().__init__(page)
        self._download = download
        self._wanted: dict[str, Callable[[Workspace], bytes]] = {}

    def update(self) -> None:
        # After an answer or a new threshold, the file must hold what the page is about to show.
        while self._wanted and self.shared.is_settled:
            self._prepare(*self._wanted.popitem())

    def render(self) -> str:
        shared = self.shared
        offered = dict(EXPORTS)
        if shared.result is None or shared.result.problem.start is None:
            del offered["start"]
        return render(
            "export", exports=offered, has_result=shared.result is not None,
            out_of_date=shared.workspace.out_of_date,
            tasks=[*self.page.background.tasks, *["Waiting for the rerun"] * bool(self._wanted)],
        )  # fmt: skip

    def on_report(self) -> None:
        self._wanted["alignviz-report.html"] = _report_bytes

    def on_workspace(self) -> None:
        self._prepare("workspace.alignviz", to_bytes)

    def on_file(self, what: str, format: str) -> None:
        self._wanted[f"{what}.{format}"] = lambda workspace: export_bytes(workspace, what, format)

    def _prepare(self, name: str, make: Callable[[Workspace], bytes]) -> None:
        as_now = Workspace.of(self.shared.snapshot)
        self.page.background.start_task(
            f"Writing {name}", lambda: make(as_now), lambda data: self._download(name, data)
        )


def _report_bytes(workspace: Workspace) -> bytes:
    from ...report.html import report_bytes

    return report_bytes(workspace)
