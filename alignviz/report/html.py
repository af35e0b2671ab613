"""One HTML file that shows a result to someone who has nothing installed."""

import base64
import io
import os
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jinja2

from ..api.alignment import Alignment
from ..api.check import describe
from ..errors import InputError
from ..export.files import export_bytes, result_of, table_of
from ..export.groups import groups_of
from ..export.tables import pairs_table
from ..io.output.atomic import atomic_write, check_writable
from ..io.output.suffixes import REPORT, check_suffix
from ..io.output.tables import write_table
from ..version import __version__
from ..views import palette
from ..views.differences import Differences
from ..workspace.groups.state import GroupWorkspace
from ..workspace.kinds import Source, workspace_of
from ..workspace.state import Workspace
from . import facts, groups
from .command import command_for
from .findings import findings_of
from .plots import bokeh_script, figures_of, plots_of

MAX_ATTACHED_BYTES = 1_500_000
_TABLES = ("pairs", "rewired", "unmatched", "differences", "edges")

_pages = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "assets"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}


class Attachment(NamedTuple):
    name: str
    what: str
    url: str | None
    """None if the file is too large to go inside the report."""


def write_report(source: Source, path: str | os.PathLike[str]) -> None:
    """Write a self-contained HTML report, which opens offline and prints to PDF.

    `source` is an alignment, groups, or a workspace from `alignviz.load`, which adds its runs.
    Raises `InputError` if `path` cannot be written, or has the suffix of another format.
    """
    workspace_of(source)
    check_suffix(path, *REPORT)
    check_writable(path)
    page = report_bytes(source)
    with atomic_write(path) as file:
        file.write(page)


def report_bytes(source: Source) -> bytes:
    # A copy, so that a run which ends meanwhile cannot change it.
    workspace = workspace_of(workspace_of(source).snapshot)
    left_out: list[str] = []
    if isinstance(workspace, GroupWorkspace):
        template, values = "groups.html", _of_groups(workspace, left_out)
    else:
        template, values = "report.html", _of_pairs(workspace, left_out)
    page = _pages.get_template(template).render(
        values, out_of_date=workspace.out_of_date, version=__version__, palette=palette,
        left_out=left_out, bokeh=bokeh_script(),
    )  # fmt: skip
    return page.encode(errors="backslashreplace")


def _of_groups(workspace: GroupWorkspace, left_out: list[str]) -> dict[str, Any]:
    result = groups_of(workspace)
    tables = {f"{what}.tsv": what for what in ("groups", "edges", "alone", "pins")}
    files = _attachments(lambda what: export_bytes(result, what), tables, left_out)
    return {**groups.facts_of(result, left_out), "files": files}


def _of_pairs(workspace: Workspace, left_out: list[str]) -> dict[str, Any]:
    alignment, state = result_of(workspace), workspace.snapshot
    command = command_for(alignment)
    differing, findings = Differences(alignment), findings_of(alignment, left_out)
    tables = {f"{what}.tsv": what for what in (*_TABLES[:1], *findings["tables"], *_TABLES[1:])}
    return {
        "alignment": alignment,
        "run": state.history[state.current or 0],
        "names": facts.title_of(alignment.problem),
        "metrics": facts.metric_lines(alignment),
        "bound": facts.bound_sentence(alignment),
        "plots": plots_of(alignment, differing, left_out),
        "figures": figures_of(workspace),
        "rewired": facts.rewired_rows(differing),
        "findings": findings,
        "check": alignment.check and describe(alignment.check),
        "evidence": facts.evidence_lines(alignment, left_out),
        "headings": facts.pair_headings(alignment),
        "pairs": facts.pair_rows(alignment, left_out),
        "inputs": facts.inputs_of(alignment.problem),
        "settings": facts.setting_lines(alignment),
        "edits": facts.edit_lines(alignment.problem, left_out),
        "runs": facts.run_rows(state, left_out),
        "command": command,
        "files": _attachments(partial(_tsv, alignment), command.exports | tables, left_out),
    }


def _attachments(
    write: Callable[[str], bytes], wanted: dict[str, str], left_out: list[str]
) -> dict[str, Attachment]:
    room, attachments = MAX_ATTACHED_BYTES, {}
    for name, what in wanted.items():
        try:
            data = write(what)
        except InputError:
            data = None
        url = None
        if data is not None and len(data) <= room:
            room -= len(data)
            url = "data:text/tab-separated-values;base64," + base64.b64encode(data).decode()
        else:
            left_out.append(f"{name} is too large to attach. Export it from alignviz.")
        attachments[name] = Attachment(name, what, url)
    return attachments


def _tsv(alignment: Alignment, what: str) -> bytes:
    table = pairs_table(alignment, as_shown=True) if what == "pairs" else table_of(alignment, what)
    write_table(buffer := io.BytesIO(), table, "tsv")
    return buffer.getvalue()
