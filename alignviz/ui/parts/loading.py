"""Getting things in: networks, examples, saved work, and another tool's alignment."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from ...errors import InputError
from ...examples import EXAMPLES, SERIES, example
from ...io.options import READ_PARAMETERS, ReadOptions
from ...io.parts import parts_of
from ...model.inputs import INPUTS
from ...model.problem import Problem
from ...workspace import file, open_work
from ...workspace.autosave import Saved, fingerprint, list_autosaves
from ...workspace.groups.state import GroupWorkspace
from ...workspace.open_work import OpenWork
from ...workspace.requests import carried_over, infers_by_default
from ...workspace.state import Workspace
from ..chosen_files import (
    OWN_OPTIONS,
    ROLES,
    SHARED_OPTIONS,
    CachingLoader,
    Choice,
    LoadPreview,
    Source,
    has_effect,
)
from ..fields import Form, FormField, parse
from ..folder import DataFolder, Entry
from ..html_pane import render
from ..page_state import PageState, Part
from ..paging import Pager
from ..uploads import Receiver
from .groups.files import PREFIX, GroupFiles
from .groups.loading import ManyFiles

SECTIONS = {
    "files": "Your networks",
    "examples": "Examples",
    "saved": "Saved work",
    "other": "Another tool's alignment",
}
_RESUMING = "Returning to your work"
_IN_ORDER = {
"a": ("a", "b", "candidates"), "b": ("b", "candidates"), "a_nodes": ("a_nodes", "b_nodes"),
}  # fmt: skip
"""The boxes that take several files which are dropped on the first."""


def _repeats(role: str) -> bool:
    return role.startswith(PREFIX) or (role in INPUTS and INPUTS[role].repeats)


class Loading(Part):
    def __init__(self, page: PageState, many: ManyFiles) -> None:
        super().__init__(page)
        self._many = many
        self._section, self._role, self._show_more = "files", "a", False
        self._sources: dict[str, Choice] = {}
        self._options: dict[str, Any] = {}
        """Those that all the files share."""
        self._pairs_options: dict[str, Any] = {}
        self._pairs: Choice | None = None
        """Another tool's file, while it waits for one of its `_pairs_parts` to be chosen."""
        self._pairs_parts: list[str] = []
        self._form = Form()
        self._earlier: set[str] = set()
        """The roles and shared options that were filled in before work was last opened."""
        self._set_aside: list[str] = []
        self._goals: list[bool | None] = []
        """Whether to infer, or None to group, once the user has said."""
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
    def _infers(self) -> bool | None:
        if self._goals:
            return self._goals[0]
        return None if self.shared.groups else infers_by_default(self.shared.workspace.snapshot)

    def resume(self, key: str | None, returns: bool) -> None:
        """Go back to the work with this key, or else offer it, or else the latest left behind."""
        root = self.page.permissions.autosaves

        def show(work: OpenWork | None) -> None:
            if work is not None:
                return self._show(work)
            self._saved = list_autosaves(root)
            own = [saved for saved in self._saved if saved.folder.name == key]
            left = [saved for saved in self._saved if not open_work.is_on_a_page(root, saved)]
            self._offer = next(filter(self._is_worth_offering, own or left), None)

        if key is None or not returns:
            return show(None)
        self._wanted = key
        self.page.background.start_task(_RESUMING, lambda: open_work.find(root, key), show)

    def update(self) -> None:
        self._previewed = self._preview()
        self._many.follow(self._options, bool(self._receiver.name))
        self._pager.fit(len(self._entries))

    def render_offer(self) -> str:
        return render("offer", saved=self._offer)

    def render(self) -> str:
        root, own_key = self.page.permissions.autosaves, self.shared.session.work.key
        places = {
            saved: "this tab" if saved.folder.name == own_key else "another tab"
            for saved in self._saved
            if open_work.is_on_a_page(root, saved)
        }
        return render(
            "load", sections=SECTIONS, section=self._section, roles=ROLES, inputs=INPUTS,
            role=self._role, infers=self._infers,
            sources=self._sources, preview=self._previewed, own=self._fields(self._role),
            pairs_fields=self._fields("pairs"), places=places, set_aside=self._set_aside,
            pairs=self._pairs, pairs_parts=self._pairs_parts,
            has_effect=has_effect, more=self._fields(""),
            show_more=self._show_more, examples=EXAMPLES | dict([SERIES]), many=self._many.values(),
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
        self._goals = [bool(infers)]

    def on_groups(self) -> None:
        self._goals = [None]

    def on_more(self) -> None:
        self._show_more = not self._show_more

    def on_option(self, key: str, entered: str | bool) -> None:
        role, _, name = key.partition(":")
        if key not in (each.key for each in self._fields(role)):
            raise InputError("That option cannot be changed from the page.")
        self._earlier.discard(name)
        with self._form.entering(key, entered):
            value = parse(READ_PARAMETERS[name], entered)
            value = None if value == READ_PARAMETERS[name].default else value
            options = ReadOptions(**self._options_of(role) | {name: value}).given()
            if role in self._sources:
                self._sources[role] = replace(self._sources[role], options=options)
            elif role:
                self._pairs_options = options
            else:
                self._options = options

    def on_part(self, role: str, part: str) -> None:
        if role != "pairs":
            self._choose(role, Choice(self._sources[role].source, part))
        elif self._pairs:
            self._pairs = Choice(self._pairs.source, part)

    def on_score(self) -> None:
        if self._pairs:
            self._score(self._pairs.named_part)

    def on_chunk(
        self, role: str, place: int, name: str, size: int, offset: int, chunk: str
    ) -> None:
        """`place` counts the files that were dropped together."""
        roles = (role,) * (place + 1) if _repeats(role) else _IN_ORDER.get(role, (role,))
        if place >= len(roles):
            raise InputError(f"{name} was not used. Drop it on a box of its own.")
        if (upload := self._receiver.take(name, size, offset, chunk)) is not None:
            self._take(roles[place], upload)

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
        # A box that takes many files stays open for the next.
        is_open = role.removeprefix(PREFIX) in ("networks", "nodes")
        self._browsing_for = role if is_open else None
        self.page.note = f"Added {PurePosixPath(path).name}." if is_open else None

    def on_remove(self, role: str) -> None:
        self._sources.pop(role, None)
        self._earlier.discard(role)
        for name in OWN_OPTIONS[role]:
            self._form.refused.pop(f"{role}:{name}", None)

    def on_align(self) -> None:
        self._form.require_valid(f.key for role in ("", *self._sources) for f in self._fields(role))
        preview = self._preview()
        if preview and (problem := preview.problem):
            self._open(lambda: self._fresh(problem))

    def on_group(self) -> None:
        self._form.require_valid(each.key for each in self._fields(""))
        self._many.follow(self._options)
        if work := self._many.work():
            self._show(work)
            self._many.chosen = GroupFiles()

    def on_example(self, name: str) -> None:
        if name == SERIES[0]:
            return self._open(lambda: OpenWork(GroupWorkspace.new(example("series").inputs)))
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
        elif role.startswith(PREFIX):
            self._many.take(role, source)
        elif role == "pairs":
            self._pairs = None
            self.page.background.start_task(
                "Reading", lambda: parts_of(source), lambda parts: self._take_pairs(source, parts)
            )
        else:
            had = self._sources.get(role) if _repeats(role) and role not in self._earlier else None
            earlier = (*had.earlier, had.source) if had else ()
            self._choose(role, Choice(source, earlier=tuple(x for x in earlier if x != source)))

    def _take_pairs(self, source: Source, parts: list[str]) -> None:
        if len(parts) > 1:
            self._pairs, self._pairs_parts = Choice(source), parts
        else:
            self._score(source)

    def _score(self, source: Any) -> None:
        self._form.require_valid(each.key for each in self._fields("pairs"))
        workspace, options = self.shared.workspace, ReadOptions(**self._pairs_options)
        self.page.background.start_task(
            "Scoring", lambda: workspace.adopt(source, options), self._compare
        )

    def _choose(self, role: str, choice: Choice) -> None:
        if role in ("a", "b"):
            self._set_aside_for(role)
        self.on_remove(role)
        self._sources[role], self._role = choice, role

    def _set_aside_for(self, side: str) -> None:
        """What was chosen for the earlier networks must not be applied to a new one."""
        other = "b" if side == "a" else "a"
        for name in [each for each in (*ROLES, *SHARED_OPTIONS) if each in self._earlier]:
            if name in SHARED_OPTIONS:
                self._options.pop(name, None)
                self._set_aside.append(READ_PARAMETERS[name].label)
            elif name not in (side, other, f"{other}_nodes"):
                self.on_remove(name)
                self._set_aside.append(ROLES[name])
        self._earlier &= {other, f"{other}_nodes"}

    def _options_of(self, role: str) -> dict[str, Any]:
        if role in self._sources:
            return dict(self._sources[role].options)
        return self._pairs_options if role else self._options

    def _fields(self, role: str) -> list[FormField]:
        """Of a chosen file, of another tool's "pairs", or with no role those that files share."""
        own = {role: OWN_OPTIONS[role] for role in self._sources}
        names = (own | {"": SHARED_OPTIONS, "pairs": ("pairs_columns",)}).get(role, ())
        given, parameters = self._options_of(role), (READ_PARAMETERS[name] for name in names)
        return [
            self._form.field(f"{role}:{each.name}", each, given.get(each.name, each.default))
            for each in parameters
        ]

    def _preview(self) -> LoadPreview | None:
        key = sources, options = dict(self._sources), self._options.copy()
        return self.page.background.value(
            "preview", key, lambda: self._loader.preview(sources, options)
        )

    def _fresh(self, problem: Problem) -> OpenWork:
        settings = carried_over(self.shared.workspace.snapshot, problem, self._infers is not False)
        # Only now is it certain who loads the pins.
        author = self.shared.workspace.author
        edits = [
            edit
            if edit.author or edit.source or edit.justification
            else replace(edit, author=author)
            for edit in problem.edits
        ]
        return OpenWork(Workspace(problem.with_edits(edits), settings))

    def _open(self, make: Callable[[], OpenWork]) -> None:
        """The present work stays until the new is ready, and then remains among the autosaves."""
        self.page.background.start_task("Opening", make, self._show)

    def _show(self, work: OpenWork) -> None:
        self.shared.session.replace(work)
        self._earlier, self._set_aside = {*self._sources, *self._options}, []
        self._pairs, self._goals = None, []
        self.page.dialog, self.page.tab, self._offer = None, self.page.first_tab, None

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
        """An untouched copy of what is on show is no loss."""
        work = self.shared.session.work
        state = work.workspace.snapshot
        is_alike = saved.fingerprint == fingerprint(state) and saved.runs <= max(
            len(state.history), 1
        )
        return (saved.curated or not is_alike) and saved.folder.name != work.key
