"""The steering state: settings, edits, runs and the job in hand, with no user interface."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ..api.alignment import Alignment
from ..errors import InputError
from ..io.options import ReadOptions
from ..model.arrays import Ids
from ..model.default_method import choose_method
from ..model.edits import Edit
from ..model.problem import Problem
from ..model.settings import Settings
from . import requests
from .editing import check_edit, without_rival_pins
from .history import DETAIL_BYTES, differences, within_budget
from .job import Job
from .snapshot import Edits, Run, Snapshot, Sweep
from .steering import Steering, Topic


class Workspace(Steering):
    """A problem, with its edits and its history of runs.

    `result`, `runs`, `edits` and `repeat` are public. The rest serves the dashboard, and may
    change between releases. Every method may be called from any thread.
    """

    snapshot: Snapshot

    def __init__(self, problem: Problem, settings: Settings | None = None) -> None:
        settings, _ = choose_method(settings or Settings(), problem.given)
        super().__init__(Snapshot(problem, settings, problem.edits))
        self.problem = problem
        """The inputs under the present edits."""

    @classmethod
    def of(cls, source: "Alignment | Snapshot | Workspace") -> "Workspace":
        """A workspace whose only run is this alignment, or one that resumes from a snapshot."""
        check_source(source)
        if isinstance(source, Workspace):
            return source
        if isinstance(source, Alignment):
            source = requests.first_snapshot(source)
        workspace = cls(source.inputs, source.settings)
        workspace.snapshot, workspace.problem = source, requests.edited_problem(source)
        return workspace

    @property
    def result(self) -> Alignment | None:
        """The run on show, or None before the first."""
        state = self.snapshot
        return state.alignment(state.current)

    @property
    def runs(self) -> tuple[Alignment, ...]:
        """Every run, oldest first."""
        return tuple(run.alignment for run in self.snapshot.history)

    @property
    def edits(self) -> Edits:
        """The pins and prunes, in the order they were made."""
        return self.snapshot.edits

    def repeat(self, run: int | None = None) -> Alignment:
        """Run `runs[run]`, or else `result`, again with its own settings, edits, seed and start.

        The pairs are the same unless a clock or a stop ended that run. The history is unchanged.
        """
        return requests.repeat(self._run_at(self.snapshot.current if run is None else run))

    def __repr__(self) -> str:
        shown = "not yet aligned" if self.result is None else self.result.headline()
        return f"<Workspace (runs: {len(self.runs)}, edits: {len(self.edits)}): {shown}>"

    # Settings and edits

    @property
    def out_of_date(self) -> bool:
        """Whether the settings or the edits differ from those of `result`."""
        state = self.snapshot
        result = state.alignment(state.current)
        if result is None:
            return False
        return state.edits != result.problem.edits or not requests.same_settings(state, result)

    def configure(self, **changes: Any) -> None:
        """Change some settings; None unsets one."""
        with self._changing():
            settings = Settings.from_keywords(self.settings.given() | changes)
            self._set(settings=choose_method(settings, self.problem.given)[0])

    def add_edit(self, edit: Edit) -> None:
        """Raises `InputError`, and changes nothing, if the edit conflicts with another."""
        check_edit(edit, self.problem)
        edit = edit.signed(self.author)
        with self._changing():
            if self.edits[-1:] != (edit,):
                self._edit((*self.edits, edit))

    def pin_instead(self, a: Sequence[Hashable], b: Sequence[Hashable]) -> None:
        """Pin the pairs `zip(a, b)` and release the pins in their way, as one step to undo."""
        self.overrule(Edit("pin", tuple(a), tuple(b)))

    def overrule(self, edit: Edit) -> None:
        """Add an edit and release the pins on its nodes, as one step to undo."""
        check_edit(edit, self.problem)
        edit = edit.signed(self.author)
        with self._changing():
            if self.edits[-1:] != (edit,) or edit.kind != "pin":
                self._edit((*without_rival_pins(self.edits, edit, self.problem), edit))

    # Runs

    @property
    def previous(self) -> Alignment | None:
        """The run that was on show before `result`."""
        state = self.snapshot
        return state.alignment(state.previous)

    def differences(self, before: int, after: int) -> pd.DataFrame:
        return differences(self._run_at(before), self._run_at(after))

    def restore(self, place: int) -> None:
        """Show an earlier run, with its settings. The edits stay, and so does the job."""
        with self._changing() as state:
            alignment = self._run_at(place)
            self._set(settings=requests.restored_settings(state, alignment))
            self._show(place % len(state.history))

    def revert_edits(self) -> None:
        """Go back to the edits of `result`, as one step to undo."""
        with self._changing() as state:
            self._edit(self._run_at(state.current).problem.edits)

    def adopt(self, source: Any, options: ReadOptions | None = None) -> Alignment:
        """Score another tool's pairs under the present settings, and show them as a run."""
        alignment = requests.imported(self.snapshot, source, options)
        note = f"Imported from {alignment.problem.other_inputs['pairs'].name}"
        with self._changing():
            self._show(self._append(Run(alignment, note)))
        return alignment

    def show_rival(self) -> None:
        """Show the rival of `result` as a run, if it has one."""
        with self._changing() as state:
            if self.result and (rival := self.result.rival):
                self._show(self._append(Run(rival, f"Rival of run {(state.current or 0) + 1}")))

    def adopt_rival(self) -> None:
        """Prefer the rival of `result`, or the one on show, by an edit that proves nothing."""
        with self._changing() as state:
            if self.is_showing_rival and state.previous is not None:
                self._show(state.previous)
            adoption = requests.adoption(self._run_at(self.snapshot.current))
            self._edit((*self.edits, adoption.signed(self.author)))

    @property
    def is_showing_rival(self) -> bool:
        shown, before = self.result, self.previous
        rival = before.rival if before and shown and shown.imported else None
        return bool(shown and rival and (rival.mate == shown.mate).all())

    # The job

    def start(self, warm: bool = True) -> Job:
        """Run in the background, in place of any job in hand. `warm=False` starts from nothing."""
        problem, settings = requests.request(self.snapshot, warm)
        is_cold = problem.start is None and problem.answers is None
        return self._start(problem, settings, "" if is_cold else "Warm start")

    def catch_up(self) -> None:
        # A run is left to end, or quick answers would never see their effect.
        if self.rerun_is_due and self.wait(0):
            self.rerun_is_due = False
            if requests.can_go_on(self.snapshot):
                self.start().is_catching_up = True

    def start_from(self, mate: Ids) -> Job:
        """As `start`, from these pairs. Later warm starts of an inference keep to them."""
        return self._start(*requests.request_from(self.snapshot, mate), "Adopted")

    def _start(self, problem: Problem, settings: Settings, note: str) -> Job:
        job = Job()

        def work() -> None:
            alignment = requests.answer(problem, settings, job.next_control(), self.runs)
            with self._changing():
                if self.job is job:
                    self.job = None
                    place = self._append(Run(alignment, note))
                    if job.shows_its_run:
                        self._set(current=place, previous=self.snapshot.current)

        return self._launch(job, work)

    def start_sweep(self, parameter: str, values: Sequence[Any]) -> Job:
        """Add a run for each value to the history, leaving `result` and the settings alone."""
        wanted = requests.sweep_requests(self.snapshot, parameter, values)
        job = Job(len(wanted), is_sweep=True)

        def work() -> None:
            places: list[int] = []
            alignment = None
            for problem, settings in wanted:
                problem = requests.with_model_of(alignment, problem)
                alignment = requests.answer(problem, settings, job.next_control())
                note = f"Sweep: {parameter} = {getattr(settings, parameter)}"
                with self._changing():
                    # A point that was cut short would misrepresent its value.
                    if self.job is not job or job.stop_asked:
                        return
                    places.append(self._append(Run(alignment, note)))
                    self._set(sweep=Sweep(parameter, tuple(places)))

        return self._launch(job, work)

    def _run_at(self, place: int | None) -> Alignment:
        runs = self.runs
        if place is None or not -len(runs) <= place < len(runs):
            remedy = f"Choose from 0 to {len(runs) - 1}." if runs else "Run an alignment first."
            raise InputError(f"There is no such run. {remedy}")
        return runs[place]

    def _changed(self, old: Snapshot, new: Snapshot) -> dict[Topic, bool]:
        return {"runs": len(new.history) != len(old.history), "result": new.current != old.current}

    # The methods below need the lock.

    def _set(self, **changes: Any) -> None:
        state = replace(self.snapshot, **changes)
        if "edits" in changes:
            problem = requests.edited_problem(state)
            _ = problem.constraints  # Raises on a conflict, before anything has changed.
            self.problem = problem
        self.snapshot = state

    def _append(self, run: Run) -> int:
        state = self.snapshot
        self._set(history=(*within_budget(state.history, state.current, DETAIL_BYTES), run))
        return len(state.history)

    def _show(self, place: int) -> None:
        self.rerun_is_due = False
        if self.job:
            self.job.shows_its_run = False
        if place != self.snapshot.current:
            self._set(current=place, previous=self.snapshot.current)


def check_source(source: object) -> None:
    if not isinstance(source, Alignment | Snapshot | Workspace):
        raise InputError(
            f"Expected an alignment or a workspace, not {type(source).__name__}. The first "
            "argument is the result of alignviz.align or alignviz.load, or app.result."
        )
