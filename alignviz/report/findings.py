"""The report's sections on the conserved modules, and on a column carried to partners."""

from typing import Any

from ..api.alignment import Alignment
from ..api.findings.annotation import annotation_of, incomplete_headings, usual_heading
from ..views import modules
from ..views.transfer import accuracy_sentences
from .plots import embedded

MOST_EDGES = 100_000
LISTED = 15
DRAWN = 4
MOST_PAIRS = 60
"""A larger module is a tangle at half the width of a page, and makes the file large."""


def findings_of(alignment: Alignment, left_out: list[str]) -> dict[str, Any]:
    """`tables` names the exports to attach. They read the usual column."""
    found: dict[str, Any] = {"modules": None, "transfer": None, "tables": [], "listed": LISTED}
    if alignment.metrics.conserved_edges > MOST_EDGES:
        left_out.append("The modules of so many conserved edges are slow to find. Export them.")
    elif alignment.metrics.conserved_edges:
        view = found["modules"] = modules.Modules(alignment)
        small = view.table[: view.passed].query(f"pairs <= {MOST_PAIRS}")["module"]
        found["drawings"] = [
            embedded(each.chart, each.picture, 300, each.title)
            for each in map(view.subplot, small[:DRAWN])
        ]
        found["tables"] += ["modules", *["terms"] * bool(view.annotation and view.passed)]
    if (column := usual_heading(alignment)) in incomplete_headings(alignment.problem):
        found["transfer"] = {"column": column, "table": None}
        # Otherwise writing a report would take as long as another run.
        if not annotation_of(alignment, column).was_evidence:
            sentences = accuracy_sentences(alignment.transfer_accuracy(column))
            found["transfer"] |= {"table": alignment.transfer(column), "sentences": sentences}
            found["tables"].append("transfer")
    return found
