"""What each command does. Heavy modules are imported only by the command that needs them."""

import json
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from threading import Event
from typing import Any

from ..api import align as api
from ..api.alignment import Alignment
from ..api.compile_ahead import compile_ahead
from ..api.waiting import stopping_on_sigterm
from ..errors import InputError, Terminated
from ..export.files import chosen_by_name, export, write_pairs
from ..io.output.atomic import check_writable
from ..io.output.suffixes import REPORT, WORKSPACE, check_suffix
from ..model.default_method import choose_method
from ..model.inputs import INPUTS, flag_of
from ..model.problem import Problem
from ..objective.metrics import DESCRIPTIONS
from .imports import quick_imports


def align(a: str, b: str, **given: Any) -> None:
    with stopping_on_sigterm() as terminated:
        if "ranks" not in given:
            return _align(a, b, given, terminated)
        from ..mpi.batch import lead_or_follow

        lead_or_follow(given["ranks"], lambda: _align(a, b, given, terminated))


def _align(a: str, b: str, given: dict[str, Any], terminated: Event) -> None:
    outputs = _Outputs.take(given, [a, b])
    result = api.align(a, b, **given)
    _describe_inputs(result.problem)
    _say(*result.solution.notices, result.plan, result.headline(), *_checked(result))
    outputs.write(result)
    if not outputs.pairs and not outputs.as_json:
        write_pairs(result, sys.stdout.buffer)
    if terminated.is_set() and result.stopped:
        sys.stdout.flush()
        raise Terminated("Stopped early by SIGTERM. The best alignment so far has been written.")


def score(a: str, b: str, pairs: str, **given: Any) -> None:
    outputs = _Outputs.take(given, [a, b, pairs])
    result = api.score(a, b, pairs, **given)
    _describe_inputs(result.problem)
    _say(*result.solution.notices, *_checked(result))
    outputs.write(result)
    if not outputs.as_json:
        for name, value in result.metrics.items():
            if value is not None:
                print(f"{DESCRIPTIONS[name][0]:36}{round(value, 6):,}")


def report(workspace: str, output: str) -> None:
    from ..report.html import write_report
    from ..workspace.file import load

    _check_outputs([output], [workspace])
    check_suffix(output, *REPORT)
    write_report(load(workspace), output)


def download(names: list[str], to: str = "data") -> None:
    from ..datasets import download as datasets

    if not names:
        for name, dataset in datasets.choose(["all"]).items():
            print(f"{name:20}{dataset.about}")
        return
    for name, dataset in datasets.choose(names).items():
        print(f"{name}: {dataset.about}\n  Credit: {dataset.credit}", flush=True)
        paths = datasets.download(dataset, to)
        print(f"  In {paths[0].parent}: {', '.join(path.name for path in paths)}")
    print("Please cite the makers. Several state no licence, so ask before you pass the files on.")


def serve(files: list[str], no_browser: bool = False, **given: Any) -> None:
    from ..examples import example
    from ..workspace.file import load
    from ..workspace.state import Workspace

    server = {
        name: given.pop(name, None)
        for name in ("port", "address", "data_folder", "token", "public_url", "max_upload_mb")
    }
    if len(files) == 2:
        problem, settings = api.prepare(files[0], files[1], given)
        _describe_inputs(problem)
        _say(*choose_method(settings, problem.given)[1])
        workspace = Workspace(problem, settings)
    elif len(files) > 2:
        raise InputError("Give two networks or one workspace. Candidates go after --candidates.")
    elif given:
        flag = flag_of(next(iter(given)))
        raise InputError(f"{flag} goes with two networks. Give A and B, or leave it out.")
    else:
        workspace = load(files[0]) if files else Workspace(example().problem())
        compile_ahead(workspace.problem, workspace.settings)

    with quick_imports():
        from ..ui.server import serve as start_server

    start_server(workspace, open_browser=not no_browser, **server)


@dataclass(frozen=True)
class _Outputs:
    pairs: str | None
    report: str | None
    save: str | None
    as_json: bool | None

    @classmethod
    def take(cls, given: dict[str, Any], inputs: list[str]) -> "_Outputs":
        """Remove the output flags from `given`, and check them before any long work."""
        if given.get("output") == "-" and not given.get("as_json"):
            del given["output"]
        outputs = cls(*(given.pop(name, None) for name in ("output", "report", "save", "as_json")))
        # An alignment may be refined in place.
        inputs = inputs + [given[name] for name in INPUTS if name in given and name != "start"]
        paths = (outputs.pairs, outputs.report, outputs.save)
        _check_outputs([path for path in paths if path is not None], inputs)
        chosen_by_name(outputs.pairs or "")
        check_suffix(outputs.report or "", *REPORT)
        check_suffix(outputs.save or "", *WORKSPACE)
        return outputs

    def write(self, result: Alignment) -> None:
        if self.pairs:
            export(result, self.pairs)
        if self.save:
            from ..workspace.file import save

            save(result, self.save)
        if self.report:
            from ..report.html import write_report

            write_report(result, self.report)
        if self.as_json:
            print(json.dumps(result.summary(), indent=2))


def _check_outputs(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    taken = {os.path.realpath(path): "an input" for path in inputs}
    for path in outputs:
        if path == "-":
            raise InputError(
                "Standard output (-) takes either the pairs or --json, and nothing else. "
                "Give a file's name."
            )
        check_writable(path)
        real = os.path.realpath(path)
        if real in taken and real != os.devnull:
            raise InputError(f"Cannot write {path}: it is also {taken[real]}. Give another name.")
        taken[real] = "another output"


def _describe_inputs(problem: Problem) -> None:
    edges = "directed edges" if problem.directed else "edges"
    sizes = {
        role: f", {graph.n_nodes:,} nodes, {graph.n_edges:,} {edges}"
        for role, graph in (("a", problem.a), ("b", problem.b))
    }
    if problem.candidates is not None:
        sizes["candidates"] = f", {len(problem.candidates):,} candidates"
    for role, origin in problem.origins.items():
        if role in sizes or origin.notices:
            _say(f"{origin.name}: {origin.format}{sizes.get(role, '')}")
            _say(*(f"  {notice}" for notice in origin.notices))


def _checked(result: Alignment) -> list[str]:
    if result.check is None:
        return []
    from ..api.check import describe

    return [describe(result.check)]


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)
