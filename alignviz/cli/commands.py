"""What each command does. Heavy modules are imported only by the command that needs them."""

import sys
from collections.abc import Callable
from threading import Event
from typing import Any

from ..api import align as api
from ..api.alignment import Alignment
from ..api.compile_ahead import compile_ahead
from ..api.decisions import checked_author
from ..api.waiting import stopping_on_sigterm
from ..errors import InputError, Terminated
from ..export import files
from ..io.output.suffixes import REPORT, check_suffix
from ..model.default_method import choose_method
from ..model.inputs import flag_of
from ..model.problem import Problem
from ..objective.metrics import DESCRIPTIONS
from .imports import quick_imports
from .outputs import Outputs, check_outputs, say


def align(a: str, b: str, **given: Any) -> None:
    _leading(given, lambda terminated: _align(a, b, given, terminated))


def group(networks: list[str], **given: Any) -> None:
    from .groups import run

    _leading(given, lambda terminated: run(networks, given, terminated))


def _leading(given: dict[str, Any], command: Callable[[Event], None]) -> None:
    with stopping_on_sigterm() as terminated:
        if "ranks" not in given:
            return command(terminated)
        from ..mpi.batch import lead_or_follow

        lead_or_follow(given["ranks"], lambda: command(terminated))


def _align(a: str, b: str, given: dict[str, Any], terminated: Event) -> None:
    outputs = Outputs.take(given, [a, b])
    result = api.align(a, b, **given)
    _describe_inputs(result.problem)
    say(*result.solution.notices, result.plan, result.headline(), *_checked(result))
    outputs.write(result)
    if not outputs.pairs and not outputs.as_json:
        files.write_pairs(result, sys.stdout.buffer)
    if terminated.is_set() and result.stopped:
        sys.stdout.flush()
        raise Terminated("Stopped early by SIGTERM. The best alignment so far has been written.")


def score(a: str, b: str, pairs: str, **given: Any) -> None:
    outputs = Outputs.take(given, [a, b, pairs])
    result = api.score(a, b, pairs, **given)
    _describe_inputs(result.problem)
    say(*result.solution.notices, *_checked(result))
    outputs.write(result)
    if not outputs.as_json:
        for name, value in result.metrics.items():
            if value is not None:
                print(f"{DESCRIPTIONS[name][0]:36}{round(value, 6):,}")


def report(workspace: str, output: str) -> None:
    from ..report.html import write_report
    from ..workspace.file import load

    check_outputs([output], [workspace])
    check_suffix(output, *REPORT)
    write_report(load(workspace), output)


def export(workspace: str, what: str, output: str, **options: Any) -> None:
    from ..views.pictures.write import write
    from ..workspace.file import load

    check_outputs([output], [workspace])
    write(load(workspace), output, what, **options)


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


def serve(paths: list[str], no_browser: bool = False, **given: Any) -> None:
    from ..examples import example
    from ..workspace.file import load
    from ..workspace.kinds import AnyWorkspace
    from ..workspace.state import Workspace

    server = {
        name: given.pop(name, None)
        for name in ("port", "address", "data_folder", "token", "public_url", "max_upload_mb")
    }
    author = checked_author(given.pop("author", None))
    if len(paths) == 2:
        problem, settings = api.prepare(paths[0], paths[1], given | {"author": author})
        _describe_inputs(problem)
        say(*choose_method(settings, problem.given)[1])
        workspace: AnyWorkspace = Workspace(problem, settings)
    elif len(paths) > 2:
        raise InputError(
            "Give two networks or one workspace. Candidates go after --candidates. To see more "
            "networks, save their groups with `alignviz group --save`, or press Load."
        )
    elif given:
        flag = flag_of(next(iter(given)))
        raise InputError(f"{flag} goes with two networks. Give A and B, or leave it out.")
    else:
        workspace = load(paths[0]) if paths else Workspace(example().problem())
        if isinstance(workspace, Workspace):
            compile_ahead(workspace.problem, workspace.settings)

    workspace.author = author
    with quick_imports():
        from ..ui.server import serve as start_server

    start_server(workspace, open_browser=not no_browser, **server)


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
            say(f"{origin.name}: {origin.format}{sizes.get(role, '')}")
            say(*(f"  {notice}" for notice in origin.notices))


def _checked(result: Alignment) -> list[str]:
    if result.check is None:
        return []
    from ..api.check import describe

    return [describe(result.check)]
