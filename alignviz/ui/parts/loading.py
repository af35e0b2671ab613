"""Getting things in: networks, examples, saved work, and another tool's alignment."""

from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from ...errors import InputError
from ...examples import EXAMPLES, example
from ...io.options import READ_PARAMETERS, ReadOptions
from ...model.inputs import INPUTS
from ...model.problem import Problem
from ...workspace import file, open_work
from ...workspace.autosave import Saved, list_autosaves
from ...workspace.open_work import OpenWork
from ...workspace.requests import carried_over, infers_by_default
from ...workspace.state import Workspace
from ..chosen_files import OWN_OPTIONS, ROLES, CachingLoader, LoadPreview, Source, has_effect
from ..fields import FormField, parse
from ..folder import DataFolder, Entry
from ..html_pane import render
from ..page_state import PageState, Part
from ..paging import Pager
from ..uploads import Receiver

SECTIONS = {
    "files": "Your networks",
    "examples": "Examples",
    "saved": "Saved work",
    "other": "Another tool's alignment",
}
_RESUMING = "Returning to your work"


class Loading(Part):
    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._section, self._role, self._show_more = "files", "a", False
        self._sources: dict[str, Source] = {}
        self._options: dict[str, Any] = {}
        self._choices = 0
        self._goal: bool | None = None
        """Whether to infer, once the user has said."""
        self._previewed: LoadPreview | None = None
        self._loader, self._receiver = CachingLoader(), Receiver(page.permissions.max_upload_mb)
        self._browsing_for: str | None = None
        self._path, self._pager = "", Pager()
        self._entries: list[Entry] = []
        self._saved: list[Saved] = []
        self._offer: Saved | None = None
        self._wanted: str | None = None

    @property
    def resuming(self) -> str | None:
        """The key of the work that the page is on its way back to."""
        return self._wanted if _RESUMING in self.page.background.tasks else None

    @property
    def _infers(self) -> bool:
        return infers_by_default(self.page.workspace.snapshot) if self._goal is None else self._goal

    def resume(self, key: str | None) -> None:
        """Go back to the work with this key. Failing that, offer the latest autosave."""
        root = self.page.permissions.autosaves

        def show(work: OpenWork | None) -> None:
            if work is not None:
                return self._show(work)
            self._saved = list_autosaves(root)
            self._offer = next(filter(self._is_worth_offering, self._saved), None)

        if key is None:
            return show(None)
        self._wanted = key
        self.page.background.start_task(_RESUMING, lambda: open_work.find(root, key), show)

    def update(self) -> None:
        self._previewed = self._preview()
        self._pager.fit(len(self._entries))

    def render_offer(self) -> str:
        return render("offer", saved=self._offer)

    def render(self) -> str:
        fields = {
            name: FormField(parameter, self._options.get(name, parameter.default))
            for name, parameter in READ_PARAMETERS.items()
            if not name.startswith("max_")  # Limits are for whoever starts the server.
        }
        own = {role: [fields[name] for name in names] for role, names in OWN_OPTIONS.items()}
        more = [each for each in fields.values() if not any(each in some for some in own.values())]
        return render(
            "load", sections=SECTIONS, section=self._section, roles=ROLES, inputs=INPUTS,
            role=self._role, infers=self._infers,
            sources=self._sources, preview=self._previewed, own=own, has_effect=has_effect,
            more=more, show_more=self._show_more, examples=EXAMPLES,
            saved=self._saved, receiver=self._receiver, tasks=self.page.background.tasks,
            can_browse=self.page.permissions.folder is not None, browsing_for=self._browsing_for,
            path=PurePosixPath(self._path), pager=self._pager,
            entries=self._entries[self._pager.page],
        )  # fmt: skip

    def on_section(self, section: str) -> None:
        self.page.dialog, self._section, self._browsing_for = "load", section, None
        if section == "saved":
            self._saved = list_autosaves(self.page.permissions.autosaves)

    def on_look_at(self, role: str) -> None:
        self._role = role if role in ROLES else self._role

    def on_goal(self, infers: bool) -> None:
        self._goal = bool(infers)

    def on_more(self) -> None:
        self._show_more = not self._show_more

    def on_option(self, name: str, entered: str | bool) -> None:
        if name.startswith("max_"):
            raise InputError("That limit cannot be changed from the page.")
        value = parse(READ_PARAMETERS[name], entered)
        is_default = value == READ_PARAMETERS[name].default
        self._options = ReadOptions(**self._options | {name: None if is_default else value}).given()

    def on_chunk(self, role: str, name: str, size: int, offset: int, chunk: str) -> None:
        if (upload := self._receiver.take(name, size, offset, chunk)) is not None:
            self._take(role, upload)

    def on_unreadable(self, name: str) -> None:
        self._receiver.cancel()
        raise InputError(f"The browser could not read {name}. Choose a file, not a folder.")

    def on_browse(self, role: str | None, path: str | None = None) -> None:
        path = self._path if path is None else path
        self._entries = self._folder().entries(path)
        self._browsing_for, self._path, self._pager = role, path, Pager()

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)

    def on_pick(self, role: str, path: str) -> None:
        self._take(role, self._folder().file(path))
        self._browsing_for = None

    def on_remove(self, role: str) -> None:
        self._sources.pop(role, None)
        self._loader.forget(role)
        shared = {name for other in self._sources for name in OWN_OPTIONS[other]}
        for name in set(OWN_OPTIONS[role]) - shared:
            self._options.pop(name, None)

    def on_align(self) -> None:
        preview = self._preview()
        if preview and (problem := preview.problem):
            self._open(lambda: self._fresh(problem))

    def on_example(self, name: str) -> None:
        self._open(lambda: self._fresh(example(name).problem()))

    def on_restore(self, folder: str) -> None:
        saved = self._autosave_in(folder)
        self._open(lambda: open_work.restore(self.page.permissions.autosaves, saved))

    def on_discard(self, folder: str) -> None:
        saved = self._autosave_in(folder)
        saved.discard()
        self._saved.remove(saved)
        self._offer = None

    def on_decline(self) -> None:
        self._offer = None

    def _take(self, role: str, source: Source) -> None:
        if role == "workspace":
            self._open(lambda: OpenWork(file.load(source)))
        elif role == "pairs":
            workspace = self.page.workspace
            options = ReadOptions(pairs_columns=self._options.get("pairs_columns"))
            self.page.background.start_task(
                "Scoring", lambda: workspace.adopt(source, options), self._compare
            )
        else:
            self.on_remove(role)
            self._sources[role], self._role = source, role
            self._choices += 1

    def _preview(self) -> LoadPreview | None:
        sources, options = dict(self._sources), self._options.copy()
        key = sources, options, self._choices
        return self.page.background.value(
            "preview", key, lambda: self._loader.preview(sources, options)
        )

    def _fresh(self, problem: Problem) -> OpenWork:
        settings = carried_over(self.page.workspace.snapshot, problem, self._infers)
        return OpenWork(Workspace(problem, settings))

    def _open(self, make: Callable[[], OpenWork]) -> None:
        """The present work stays until the new is ready, and then remains among the autosaves."""
        self.page.background.start_task("Opening", make, self._show)

    def _show(self, work: OpenWork) -> None:
        self.page.session.replace(work)
        self.page.dialog, self.page.tab, self._offer = None, "similarity", None

    def _compare(self, _: object) -> None:
        self.page.dialog, self.page.tab = None, "changes"

    def _folder(self) -> DataFolder:
        if self.page.permissions.folder is None:
            raise InputError("This server has no data folder. Upload the file instead.")
        return self.page.permissions.folder

    def _autosave_in(self, folder: str) -> Saved:
        for saved in self._saved:
            if saved.folder.name == folder:
                return saved
        raise InputError("That autosave is no longer there. Choose another.")

    def _is_worth_offering(self, saved: Saved) -> bool:
        """One untouched run of the networks on show is no loss."""
        own, problem = self.page.session.work.key, self.page.workspace.problem
        names = (PurePosixPath(graph.origin.name).name for graph in (problem.a, problem.b))
        is_news = saved.curated or saved.runs > 1 or not all(name in saved.title for name in names)
        return is_news and saved.folder.name != own
