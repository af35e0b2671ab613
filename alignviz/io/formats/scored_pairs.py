"""Pairs of a node of A and a node of B, with or without a score."""

from dataclasses import replace

from ..columns.extract import read_columns
from ..columns.headings import holds_evalues
from ..columns.layout import Layout, choose_columns, report
from ..links import Links
from ..text.numbers import is_number, mostly_numbers
from ..text.table import Table


def read(table: Table, layout: Layout) -> Links:
    reading = table.reading
    report(layout, table)
    left, right, score = choose_columns(layout, table)
    flag = reading.flag("columns")
    if not reading.own("columns"):
        later = range(max(left, right) + 1, min(layout.width, 100))
        numeric = [at for at in later if mostly_numbers(layout.sample(at))]
        if score is None:
            # A column with any numbers is one of scores, and its other cells are mistakes.
            score = next((at for at in later[:1] if any(map(is_number, layout.sample(at)))), None)
        if score is None and any(layout.sample(later.start)):
            reading.note(
                f"Column {layout.describe(later.start)} holds no numbers, so every pair "
                f"scores 1. Choose other columns with {flag}."
            )
        elif score is not None and len(numeric) > 1 and layout.headings[:2] != ["a", "b"]:
            reading.note(
                f"Took the scores from column {layout.describe(score)}. Choose another with {flag}."
            )
    links = read_columns(table, layout, (left, right, score))
    heading = layout.headings[score] if score is not None and score < len(layout.headings) else ""
    return replace(links, evalues=holds_evalues(heading))
