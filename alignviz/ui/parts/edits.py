"""The list of pins and prunes."""

from ...api.decisions import checked_author
from ...errors import InputError
from ...model.edits import Edit
from ...views.naming import describe_edit
from ..html_pane import render
from ..page_state import Part

MOST_LISTED = 500


class Edits(Part):
    height = 200

    def render(self) -> str:
        workspace, autosave = self.shared.workspace, self.shared.session.work.autosave
        state = workspace.snapshot
        places = range(len(state.edits))[::-1][:MOST_LISTED]
        texts = {place: describe_edit(state.edits[place], state.inputs) for place in places}
        return render(
            "edits", state=state, texts=texts, author=self.shared.session.work.workspace.author,
            has_scores=workspace.problem.candidates is not None,
            autosave_error=autosave and autosave.error, status=autosave and autosave.status,
        )  # fmt: skip

    def on_author(self, name: str) -> None:
        self.shared.session.work.workspace.author = checked_author(name)

    def on_remove(self, place: int) -> None:
        self.shared.workspace.remove_edit(place)

    def on_clear(self) -> None:
        self.shared.workspace.clear_edits()

    def on_undo(self) -> None:
        self.shared.undo()

    def on_redo(self) -> None:
        self.shared.redo()

    def on_prune_below(self, entered: str) -> None:
        try:
            threshold = float(entered)
        except ValueError:
            raise InputError(f"{entered!r} is not a score. Give a number such as 0.3.") from None
        self.shared.workspace.add_edit(Edit("prune_below", threshold=threshold))
