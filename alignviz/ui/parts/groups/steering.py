"""The side of the page while it shows groups: running, settings, edits, and the goal."""

from dataclasses import replace

from ....model.settings import GROUPING, PARAMETERS
from ....views.groups.figures import describe_edit, figures_of
from ....views.groups.members import DOUBT, in_doubt
from ....workspace.groups.goals import grouped, ungrouped, with_inputs
from ....workspace.open_work import OpenWork
from ...fields import parse
from ...html_pane import render
from ..running import Running
from .base import GroupPart


class GroupRunning(GroupPart, Running):
    def render(self) -> str:
        return render("groups/run", result=self.groups.result, part="group_run", **self.progress())

    def on_start(self, warm: bool = True) -> None:
        self.shared.form.require_valid(GROUPING)
        self.groups.workspace.start(warm)


class GroupSettings(GroupPart):
    def render(self) -> str:
        workspace, form = self.groups.workspace, self.shared.form
        settings = workspace.settings.resolved(False)
        fields = [form.field(name, PARAMETERS[name], getattr(settings, name)) for name in GROUPING]
        return render("groups/settings", fields=fields, networks=workspace.networks)

    def on_set(self, name: str, entered: str | bool) -> None:
        with self.shared.form.entering(name, entered):
            self.groups.workspace.configure(**{name: parse(PARAMETERS[name], entered)})

    def on_one_per_network(self, wanted: bool) -> None:
        workspace = self.groups.workspace
        inputs = replace(workspace.snapshot.inputs, one_per_network=bool(wanted))
        self.shared.session.replace(OpenWork(with_inputs(workspace, inputs)))

    def on_begin(self) -> None:
        """Group the two networks that are being aligned."""
        if self.shared.groups is None:
            workspace, self.page.note = grouped(self.shared.workspace)
            self.shared.session.replace(OpenWork(workspace))

    def on_goal(self, infers: bool) -> None:
        """Align the two chosen networks by themselves."""
        session, names = self.shared.session, self.groups.workspace.networks.names
        a, b = (names[each] for each in session.two)
        session.replace(OpenWork(ungrouped(self.groups.workspace, session.two, infers)))
        self.page.note = f"Now aligning {a} and {b} alone. The groups are under Load, Saved work."


class GroupEdits(GroupPart):
    def render(self) -> str:
        state, autosave = self.groups.workspace.snapshot, self.shared.session.work.autosave
        texts = [describe_edit(edit, state.inputs) for edit in state.edits]
        return render(
            "groups/edits", state=state, texts=texts, author=self.groups.workspace.author,
            autosave_error=autosave and autosave.error, status=autosave and autosave.status,
        )  # fmt: skip

    def on_remove(self, place: int) -> None:
        self.groups.workspace.remove_edit(place)

    def on_clear(self) -> None:
        self.groups.workspace.clear_edits()

    def on_undo(self) -> None:
        self.groups.undo()

    def on_redo(self) -> None:
        self.groups.redo()


class GroupFigures(GroupPart):
    def render(self) -> str:
        result = self.groups.result
        return render(
            "groups/figures", figures=figures_of(result), doubt=DOUBT, tab=self.page.tab,
            in_doubt=result and in_doubt(result.members),
            out_of_date=self.groups.workspace.out_of_date,
        )  # fmt: skip

    def render_header(self) -> str:
        networks, result = self.groups.workspace.networks, self.groups.result
        return render(
            "groups/header", networks=networks, two=self.shared.session.two, page=self.page,
            notices=len(result.notices) if result else 0,
        )  # fmt: skip

    def render_details(self) -> str:
        result, networks = self.groups.result, self.groups.workspace.networks
        return render("groups/about", result=result, figures=figures_of(result), networks=networks)

    def on_two(self, a: int, b: int) -> None:
        names = self.groups.workspace.networks.names
        self.shared.choices.networks = names[a], names[b]
        if not self.page.shows_two:
            self.page.tab = self.page.first_tab

    def on_side(self, side: int, chosen: str) -> None:
        """To choose the other side's network swaps the two."""
        two = [*self.shared.session.two]
        if two[1 - side] == int(chosen):
            two[1 - side] = two[side]
        two[side] = int(chosen)
        self.on_two(*two)
