"""The steering state of groups: settings, edits, the result and the job in hand."""

from dataclasses import dataclass, replace
from typing import Any

from ...api.groups.group import Runs, run
from ...api.groups.result import Groups
from ...errors import InputError
from ...model.graph import Graph
from ...model.networks import Networks
from ...model.settings import GROUPING, Settings
from ...runtime.control import Control
from ..job import Job
from ..steering import Steering, Topic
from .answers import Answer, Edits, overruling


@dataclass(frozen=True, eq=False)
class GroupSnapshot:
    inputs: Networks
    """As loaded, with the pins that came from files."""
    settings: Settings
    edits: Edits = ()
    undo: tuple[Edits, ...] = ()
    redo: tuple[Edits, ...] = ()
    result: Groups | None = None
    """Only the latest is kept, since the edits and the seed give any other again."""

    @property
    def history(self) -> tuple[Groups, ...]:
        return () if self.result is None else (self.result,)

    @property
    def graphs(self) -> tuple[Graph, ...]:
        return self.inputs.graphs


class GroupWorkspace(Steering):
    """Several networks, with their edits and their groups.

    `result`, `edits` and `repeat` are public. The rest serves the dashboard, and may change
    between releases. Every method may be called from any thread.
    """

    snapshot: GroupSnapshot

    def __init__(self, state: GroupSnapshot, runs: Runs | None = None) -> None:
        """`runs` are of some pairs of these networks, under these settings."""
        super().__init__(state)
        self.networks = state.inputs.with_edits(state.edits)
        """The inputs under the present edits."""
        self._inherited = state.settings, runs or {}

    @classmethod
    def new(
        cls, networks: Networks, settings: Settings | None = None, runs: Runs | None = None
    ) -> "GroupWorkspace":
        chosen: dict[str, Any] = {name: getattr(settings, name, None) for name in GROUPING}
        return cls(GroupSnapshot(networks, Settings("infer", **chosen), networks.edits), runs)

    @classmethod
    def of(cls, result: Groups) -> "GroupWorkspace":
        networks = result.networks
        return cls(GroupSnapshot(networks, result.settings, networks.edits, result=result))

    @property
    def result(self) -> Groups | None:
        """None before the first run."""
        return self.snapshot.result

    @property
    def edits(self) -> Edits:
        """The answers, in the order they were given."""
        return self.snapshot.edits

    def repeat(self) -> Groups:
        """Group afresh, with the settings, edits and seed of `result`."""
        if self.result is None:
            raise InputError("Nothing has been grouped yet. Run it first.")
        return run(self.result.networks, self.result.settings, Control(), {})

    def __repr__(self) -> str:
        shown = "not yet grouped" if self.result is None else self.result.headline()
        return f"<Workspace of {len(self.networks)} networks (edits: {len(self.edits)}): {shown}>"

    @property
    def out_of_date(self) -> bool:
        state = self.snapshot
        return state.result is not None and (
            state.edits != state.result.networks.edits
            or state.settings.resolved(False) != state.result.settings
        )

    def configure(self, **changes: Any) -> None:
        """Change some settings; None unsets one."""
        for name in changes.keys() - set(GROUPING):
            raise InputError(f"Grouping does not use {name!r}. It takes {', '.join(GROUPING)}.")
        with self._changing():
            self._set(settings=replace(self.settings, **changes))

    def answer(self, answer: Answer) -> str | None:
        """One step to undo. Returns a note if earlier answers gave way."""
        with self._changing():
            signed = tuple(edit.signed(self.author) for edit in answer.edits)
            edits, released = overruling(self.networks, answer._replace(edits=signed))
            self._edit(edits)
        if not released:
            return None
        names = ", ".join(map(self.networks.describe, [*dict.fromkeys(released)][:3]))
        more = f" and {len(set(released)) - 3:,} more" * (len(set(released)) > 3)
        return f"This overrules what was said earlier of {names}{more}. Undo takes it back."

    def runs_for(self, settings: Settings) -> Runs:
        if self.result is not None:
            return self.result.runs_for(settings)
        return self._inherited[1] if settings == self._inherited[0] else {}

    def start(self, warm: bool = True) -> Job:
        """Run in the background, in place of any job in hand. `warm=False` learns afresh."""
        job, networks, settings = Job(), self.networks, self.settings
        earlier = self.runs_for(settings) if warm else {}

        def work() -> None:
            found = run(networks, settings, job.next_control(), earlier)
            # Now, so that whoever draws the result does not wait for them.
            _ = found.metrics, found.members.names, found.members.questions
            with self._changing():
                if self.job is job:
                    self.job = None
                    self._set(result=found)

        return self._launch(job, work)

    def catch_up(self) -> None:
        """Follow the edits and the threshold, unless that would mean learning again."""
        if self.rerun_is_due and self.wait(0):
            self.rerun_is_due = False
            if self.out_of_date and self.runs_for(self.settings):
                self.start().is_catching_up = True

    def _changed(self, old: GroupSnapshot, new: GroupSnapshot) -> dict[Topic, bool]:
        return {"result": new.result is not old.result}

    def _set(self, **changes: Any) -> None:
        state = replace(self.snapshot, **changes)
        if "edits" in changes:
            networks = state.inputs.with_edits(state.edits)
            _ = networks.constraints
            self.networks = networks
        self.rerun_is_due |= "result" not in changes
        self.snapshot = state
