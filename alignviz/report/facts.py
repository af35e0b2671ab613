"""The report's words and tables, as plain values. Whatever is cut is named in `left_out`."""

import math
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
from jinja2.utils import htmlsafe_json_dumps

from ..api.alignment import Alignment
from ..api.columns import COLUMNS
from ..model.inputs import LABELS
from ..model.origin import Origin
from ..model.problem import Problem
from ..model.settings import PARAMETERS, SCORING
from ..objective.metrics import DESCRIPTIONS
from ..views.chart import shortened
from ..views.differences import PAIRS_DRAWN, Differences
from ..views.formatting import SHARES, input_size, trust_column
from ..views.naming import caption, describe_edit
from ..workspace.snapshot import Snapshot

MAX_PAIRS = 25_000
MAX_PAIR_BYTES = 2_500_000
MAX_NAME = 120
MAX_EDITS = 200
MAX_RUNS = 40
MAX_EVIDENCE = 100


class Line(NamedTuple):
    label: str
    value: str
    meaning: str = ""


class InputLine(NamedTuple):
    role: str
    size: str
    origin: Origin


def title_of(problem: Problem) -> tuple[str, str]:
    a, b = (PurePath(graph.origin.name).name for graph in (problem.a, problem.b))
    return (
        (shortened(a, 60), shortened(b, 60)) if a and b and a != b else ("Network A", "network B")
    )


def metric_lines(alignment: Alignment) -> dict[str, Line]:
    return {
        name: Line(DESCRIPTIONS[name][0], _figure(name, value), DESCRIPTIONS[name][1])
        for name, value in alignment.metrics.items()
        if value is not None
    }


def bound_sentence(alignment: Alignment) -> str:
    metrics = alignment.metrics
    if metrics.upper_bound is None:
        return "No upper bound was proven, so how far this is from the best possible is unknown."
    limits = {"candidates": alignment.problem.candidates, "edits": alignment.problem.edits}
    scope = " and ".join(name for name in limits if limits[name])
    rivals = f"No alignment within these {scope}" if scope else "No alignment"
    if not metrics.gap:
        return f"{rivals} can score more: the objective meets its upper bound."
    return (
        f"{rivals} can score above {metrics.upper_bound:,.2f}, "
        f"so this one is within {_figure('gap', metrics.gap)} of the best possible."
    )


def inputs_of(problem: Problem) -> list[InputLine]:
    return [
        InputLine(LABELS[role], input_size(problem, role), origin)
        for role, origin in problem.origins.items()
    ]


def setting_lines(alignment: Alignment) -> list[Line]:
    return [
        Line(PARAMETERS[name].label, _setting(value), PARAMETERS[name].help)
        for name, value in alignment.settings.given().items()
        if not alignment.imported or name in SCORING
    ]


def evidence_lines(alignment: Alignment, left_out: list[str]) -> list[Line]:
    """The weightiest first."""
    inference = alignment.solution.inference
    evidence = sorted(inference.evidence if inference else (), key=lambda each: -each.weight)
    if len(evidence) > MAX_EVIDENCE:
        left_out.append(f"Only {MAX_EVIDENCE} of {len(evidence):,} pieces of evidence are listed.")
    return [
        Line(shortened(name, MAX_NAME), f"{weight:,.2f}", shortened(kind, 40) * (kind != name))
        for name, kind, weight in evidence[:MAX_EVIDENCE]
    ]


def rewired_rows(differing: Differences) -> list[list[str]]:
    """The pairs that are drawn: both nodes, and the edges only in A, in both and only in B."""
    problem, mate = differing.alignment.problem, differing.alignment.mate
    top = differing.rewired[["only_a", "conserved", "only_b"]][:PAIRS_DRAWN]
    return [
        [
            shortened(str(caption(problem.a, row)), MAX_NAME),
            shortened(str(caption(problem.b, mate[row])), MAX_NAME),
            *(f"{count:,}" for count in counts),
        ]
        for row, *counts in top.itertuples()
    ]


def edit_lines(problem: Problem, left_out: list[str]) -> list[Line]:
    """Each edit, with the first few pairs of one that has several."""
    lines = []
    for edit in problem.edits[:MAX_EDITS]:
        names = ""
        if edit.kind in ("pin", "prune", "adopt") and len(edit.a) > 1:
            names = ", ".join(f"{a} ↔ {b}" for a, b in zip(edit.a[:30], edit.b, strict=False))
        elif edit.kind in ("prune_nodes", "prune_block") and len(edit.a) + len(edit.b) > 1:
            names = "; ".join(", ".join(map(str, side[:30])) for side in (edit.a, edit.b) if side)
        more = " …" * (max(len(edit.a), len(edit.b)) > 30)
        lines.append(
            Line(
                shortened(describe_edit(edit, problem), 2 * MAX_NAME), shortened(names + more, 300)
            )
        )
    if len(problem.edits) > MAX_EDITS:
        left_out.append(f"Only the first {MAX_EDITS} of {len(problem.edits):,} edits are listed.")
    return lines


def run_rows(state: Snapshot, left_out: list[str]) -> list[dict[str, Any]]:
    rows = []
    for place, run in list(enumerate(state.history))[-MAX_RUNS:]:
        alignment, settings = run.alignment, run.alignment.settings
        notes = [run.note, "Stopped early" * alignment.stopped]
        rows.append(
            {
                "number": place + 1,
                "shown": place == state.current,
                "method": alignment.method,
                "weights": f"{settings.alpha:g}, {settings.beta:g}",
                "edits": len(alignment.problem.edits),
                "metrics": metric_lines(alignment),
                "note": shortened("; ".join(filter(None, notes)), MAX_NAME),
            }
        )
    if len(state.history) > MAX_RUNS:
        left_out.append(f"Only the last {MAX_RUNS} of {len(state.history):,} runs are listed.")
    return rows if len(rows) > 1 else []


def pair_headings(alignment: Alignment) -> list[str]:
    return [*(COLUMNS[name].label for name in _columns(alignment)), "Remarks"]


def pair_rows(alignment: Alignment, left_out: list[str]) -> list[list[Any]]:
    """Least trusted first, under `pair_headings`."""
    problem, truth = alignment.problem, alignment.problem.truth
    pairs = alignment.shown_pairs.sort_values(["pinned", trust_column(alignment)], kind="stable")
    rows: list[list[Any]] = []
    size, clipped = 0, False
    are_wrong = truth.contradicts(np.arange(problem.a.n_nodes), alignment.mate) if truth else ()
    listed = pairs[[*_columns(alignment), "twin", "pinned"]][:MAX_PAIRS]
    for node, _, _, weight, conserved, trust, component, twin, pinned in listed.itertuples():
        partner = alignment.mate[node]
        names = str(caption(problem.a, node)), str(caption(problem.b, partner))
        wrong = bool(truth and are_wrong[node])
        remarks = ", ".join(filter(None, ["pinned" * pinned, "twin" * twin, "wrong" * wrong]))
        row = [*(shortened(name, MAX_NAME) for name in names), float(f"{weight:.4g}"), conserved]
        row += [round(trust, 4) if math.isfinite(trust) else None, component or None, remarks]
        size += len(htmlsafe_json_dumps(row))
        if size > MAX_PAIR_BYTES:
            break
        clipped |= max(map(len, names)) > MAX_NAME
        rows.append(row)
    if len(rows) < len(pairs):
        left_out.append(f"The table holds the {len(rows):,} most doubtful of {len(pairs):,} pairs.")
    if clipped:
        left_out.append(f"Names are cut to {MAX_NAME} characters in the table.")
    return rows


def _columns(alignment: Alignment) -> list[str]:
    return ["a", "b", "weight", "conserved", trust_column(alignment), "component"]


def _figure(name: str, value: float) -> str:
    if name == "gap":
        return f"{max(value, 1e-4):.2%}" if value > 0 else "0%"
    if name in SHARES:
        return f"{value:.1%}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"


def _setting(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
