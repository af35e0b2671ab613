"""Getting things out: the report, the workspace and the tables."""

from collections.abc import Callable

from ...api.findings.annotation import headings, incomplete_headings
from ...export.files import export_bytes, exports_of
from ...views.pictures.registry import picture_bytes, pictures_of
from ...workspace.file import to_bytes
from ...workspace.kinds import AnyWorkspace, workspace_of
from ...workspace.state import Workspace
from ..html_pane import render
from ..page_state import PageState, Part, Saved


class Exports(Part):
    def __init__(self, page: PageState, download: Callable[[str, bytes], None]) -> None:
        super().__init__(page)
        self._download = download
        self._wanted: dict[str, Callable[[AnyWorkspace], bytes]] = {}
        self._columns: dict[str, str] = {}

    def update(self) -> None:
        # After an answer or a new threshold, the file must hold what the page is about to show.
        while self._wanted and self.shared.is_settled:
            self._prepare(*self._wanted.popitem())

    def render(self) -> str:
        shared = self.shared
        offered = dict(exports_of(work := shared.session.work.workspace))
        if shared.result is None or shared.result.problem.start is None:
            offered.pop("start", None)
        problem, columns = shared.workspace.problem, {}
        if shared.groups is None:
            columns = {"terms": headings(problem), "transfer": incomplete_headings(problem)}
        for what in [what for what, each in columns.items() if not each]:
            del offered[what]
        chosen = {what: self._column(what, each) for what, each in columns.items() if each}
        kinds = pictures_of(work).items() if work.result is not None else ()
        pictures = {name: kind.label for name, kind in kinds if not kind.lacks(work.snapshot)}
        return render(
            "export", pictures=pictures, exports=offered, has_result=work.result is not None,
            out_of_date=shared.workspace.out_of_date, columns=columns,
            chosen=chosen | {"modules": chosen.get("terms")},
            tasks=[*self.page.background.tasks, *["Waiting for the rerun"] * bool(self._wanted)],
        )  # fmt: skip

    def on_column(self, what: str, column: str) -> None:
        self._columns[what] = column

    def on_report(self) -> None:
        self._wanted["alignviz-report.html"] = _report_bytes

    def on_workspace(self) -> None:
        self._prepare("workspace.alignviz", to_bytes)

    def on_file(self, what: str, format: str, column: str | None = None) -> None:
        def make(workspace: AnyWorkspace) -> bytes:
            return export_bytes(workspace, what, format, column)

        self._wanted[f"{what}.{format}"] = make

    def on_pairs(self, what: str, format: str, column: str | None = None) -> None:
        """From a view of two networks, which may be two of some groups."""
        if self.shared.groups is None:
            return self.on_file(what, format, column)
        shown = Workspace.of(self.shared.snapshot)
        self._prepare(f"{what}.{format}", lambda _: export_bytes(shown, what, format, column))

    def on_picture(self, name: str, format: str) -> None:
        self._wanted[f"{name}.{format}"] = lambda work: picture_bytes(work, name, format)

    def save(self, picture: Saved, format: str, of_groups: bool) -> None:
        """As it is on show."""
        (name, options), two = picture, Workspace.of(self.shared.snapshot)
        self._prepare(
            f"{name}.{format}",
            lambda work: picture_bytes(work if of_groups else two, name, format, **options),
        )

    def _column(self, what: str, offered: list[str]) -> str:
        wanted = self._columns.get(what), self.shared.workspace.settings.check
        return next((each for each in wanted if each and each in offered), offered[0])

    def _prepare(self, name: str, make: Callable[[AnyWorkspace], bytes]) -> None:
        groups = self.shared.groups
        as_now = workspace_of(groups.workspace.snapshot if groups else self.shared.snapshot)
        self.page.background.start_task(
            f"Writing {name}", lambda: make(as_now), lambda data: self._download(name, data)
        )


def _report_bytes(workspace: AnyWorkspace) -> bytes:
    from ...report.html import report_bytes

    return report_bytes(workspace)
