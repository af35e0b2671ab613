"""Pairs of a node of A and a node of B, with or without a score."""

from collections import defaultdict
from itertools import pairwise

from ...columns import roles
from ...columns.choice import Columns, choose_columns
from ...columns.extract import read_columns
from ...columns.layout import Layout, find_layout, report
from ...columns.samples import is_running_number
from ...links import Links
from ...names.resolve import Resolver
from ...reading import MAY_LEAVE_UNMATCHED
from ...text.numbers import is_number, is_whole, mostly_numbers, readings
from ...text.table import Table

# How many nodes must have several pairs before a pattern in their scores counts.
_FEWEST_NODES = 5


def read_pairs(table: Table, resolver: Resolver) -> Links:
    reading, layout = table.reading, find_layout(table, resolver.is_node)
    report(layout, table)
    columns = choose_columns(layout, reading, resolver.is_node)
    if reading.role != "candidates":
        blanks_allowed = reading.role in MAY_LEAVE_UNMATCHED and table.width > 1
        return read_columns(
            table, layout, columns._replace(score=None), blanks_allowed=blanks_allowed
        )
    if not reading.own("columns"):
        columns = columns._replace(score=_checked_score(table, layout, columns))
    return read_columns(table, layout, columns)


def _checked_score(table: Table, layout: Layout, columns: Columns) -> int | None:
    reading, flag, (left, right, score) = table.reading, table.reading.flag("columns"), columns[:3]
    after = range(max(left, right) + 1, min(layout.width, 100))
    later = [at for at in after if at not in columns.others.values()]
    numeric = [at for at in later if mostly_numbers(layout.sample(at))]
    if score is None and not numeric:
        # A column with any numbers is one of scores, and its other cells are mistakes.
        score = next((at for at in later[:1] if any(map(is_number, layout.sample(at)))), None)
    if score is None:
        if numeric or (later and any(layout.sample(later[0]))):
            reading.note(
                f"Column {layout.describe((numeric or later)[0])} holds no "
                f"{'scores' if numeric else 'numbers'}, so every pair scores 1. "
                f"Choose other columns with {flag}."
            )
        return None
    is_named = roles.has(layout.heading(score), "score", "evalue", "distance")
    if not is_named and not reading.options.score_kind:
        _doubt(table, layout, left, right, score)
    if len(numeric) > 1 and layout.headings[:2] != ["a", "b"]:
        reading.note(
            f"Took the scores from column {layout.describe(score)}. Choose another with {flag}."
        )
    return score


def _doubt(table: Table, layout: Layout, left: int, right: int, score: int) -> None:
    """Numbers that no heading explains may be lengths, group numbers, ranks or distances."""
    reading, cells = table.reading, layout.sample(score)
    by_side = [_by_node(layout.sample(at), cells) for at in (left, right)]
    cause = ""
    if all(map(is_whole, cells)) and len(set(cells)) >= _FEWEST_NODES:
        if len(cells) > _FEWEST_NODES and is_running_number(cells):
            cause = "is a running number"
        elif any(
            len(side) >= _FEWEST_NODES and all(len(set(each)) == 1 for each in side)
            for side in by_side
        ):
            cause = "is the same for all the pairs of a node, as a length or a group's number is"
    if cause:
        flag, ends = reading.flag("columns"), f"{left + 1},{right + 1}"
        raise reading.error(
            f"column {layout.describe(score)} {cause}",
            f"Give {flag} {ends} to score every pair 1, or {flag} {ends},{score + 1} if those "
            "are the scores.",
        )
    lists = [each for each in by_side[0] if len(set(each)) > 1]
    if len(lists) >= 2 * _FEWEST_NODES and all(x <= y for each in lists for x, y in pairwise(each)):
        reading.note(
            "Each node's pairs run from the smallest score up, and larger was taken to be better. "
            "If they are distances or ranks, give --score-kind distance."
        )


def _by_node(names: list[str], cells: list[str]) -> list[list[float]]:
    """The scores of each node that has several."""
    scores: dict[str, list[float]] = defaultdict(list)
    for name, cell in zip(names, cells, strict=True):
        scores[name] += list(readings(cell).values())[:1]
    return [each for each in scores.values() if len(each) > 1]
