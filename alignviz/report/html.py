"""One HTML file that shows a result to someone who has nothing installed."""

import base64
import io
import os
from typing import NamedTuple

import jinja2

from ..api.alignment import Alignment
from ..api.check import describe
from ..errors import InputError
from ..export.files import result_of, table_of
from ..export.tables import pairs_table
from ..io.output.atomic import atomic_write, check_writable
from ..io.output.suffixes import REPORT, check_suffix
from ..io.output.tables import write_table
from ..version import __version__
from ..views import palette
from ..views.differences import Differences
from ..workspace.state import Workspace, check_source
from . import facts
from .command import command_for
from .plots import bokeh_script, plots_of

MAX_ATTACHED_BYTES = 1_500_000
_TABLES = ("pairs", "rewired", "unmatched", "differences")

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


def write_report(source: Alignment | Workspace, path: str | os.PathLike[str]) -> None:
    """Write a self-contained HTML report, which opens offline and prints to PDF.

    `source` is an alignment, or a workspace from `alignviz.load`, which adds its list of runs.
    Raises `InputError` if `path` cannot be written, or has the suffix of another format.
    """
    check_source(source)
    check_suffix(path, *REPORT)
    check_writable(path)
    page = report_bytes(source)
    with atomic_write(path) as file:
        file.write(page)


def report_bytes(source: Alignment | Workspace) -> bytes:
    # A copy, so that a run which ends meanwhile cannot change it.
    workspace = Workspace.of(Workspace.of(source).snapshot)
    alignment, state = result_of(workspace), workspace.snapshot
    command = command_for(alignment)
    differing, tables = Differences(alignment), {f"{what}.tsv": what for what in _TABLES}
    left_out: list[str] = []
    page = _pages.get_template("report.html").render(
        alignment=alignment,
        run=state.history[state.current or 0],
        out_of_date=workspace.out_of_date,
        version=__version__,
        palette=palette,
        names=facts.title_of(alignment.problem),
        metrics=facts.metric_lines(alignment),
        bound=facts.bound_sentence(alignment),
        plots=plots_of(alignment, differing, left_out),
        rewired=facts.rewired_rows(differing),
        check=alignment.check and describe(alignment.check),
        evidence=facts.evidence_lines(alignment, left_out),
        headings=facts.pair_headings(alignment),
        pairs=facts.pair_rows(alignment, left_out),
        inputs=facts.inputs_of(alignment.problem),
        settings=facts.setting_lines(alignment),
        edits=facts.edit_lines(alignment.problem, left_out),
        runs=facts.run_rows(state, left_out),
        command=command,
        files=_attachments(alignment, command.exports | tables, left_out),
        left_out=left_out,
        bokeh=bokeh_script(),
    )
    return page.encode(errors="backslashreplace")


def _attachments(
    alignment: Alignment, wanted: dict[str, str], left_out: list[str]
) -> dict[str, Attachment]:
    room, attachments = MAX_ATTACHED_BYTES, {}
    for name, what in wanted.items():
        try:
            data = _tsv(alignment, what)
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
