"""Which columns of a table hold the names, and which the scores."""

from ..reading import NETWORK_ROLES
from ..text.numbers import is_whole, mostly_numbers
from ..text.table import Table
from . import headings as words
from .layout import IsNode, Layout, all_numbers, is_index


def choose_columns(
    layout: Layout, table: Table, is_node: IsNode | None = None
) -> tuple[int, int, int | None]:
    """The two columns of names, and that of the scores if there is one."""
    reading, headings = table.reading, layout.headings
    widest = max([layout.width, *(len(row.cells) for row in layout.body)])
    if chosen := words.chosen_columns(reading, headings, widest):
        return chosen[0], chosen[1], chosen[2] if len(chosen) > 2 else None
    used = [
        at for at in range(min(widest, 100)) if any([*headings[at : at + 1], *layout.sample(at)])
    ]
    if len(used) > 2 and _numbers_the_rows(layout, used):
        used = used[1:]
    if len(used) > 2 and _scores_come_first(layout, used):
        used = [*used[1:3], used[0], *used[3:]]
    # Whatever the other columns are called, those of types and weights are not names.
    free = [at for at in used if not words.describes_a_link(layout.heading(at))]
    free = free if free[1:] else used if used[1:] else [0, 1]
    left, right = words.name_columns(headings) or free[:2]
    by_content = _node_columns(layout, used, (left, right), is_node) if is_node else None
    left, right = by_content or (left, right)
    evalues = reading.options.score_kind == "evalue"
    score = words.score_column(headings, (left, right), evalues)
    later = (
        used[max(used.index(left), used.index(right)) + 1 :] if {left, right} <= set(used) else []
    )
    if score is None and reading.role in NETWORK_ROLES:
        score = words.weight_column(headings, (left, right))
    numeric = [at for at in later if mostly_numbers(layout.sample(at))]
    numeric = [at for at in numeric if not words.holds_labels(layout.heading(at))]
    if score is None or (layout.body and not any(layout.sample(score))):
        score = numeric[0] if numeric else None
    if by_content or (headings and {left, right} != {0, 1} and headings[0]):
        reading.note(
            f"Took the names from columns {layout.describe(left)} and {layout.describe(right)}. "
            f"Choose others with {reading.flag('columns')}."
        )
    return left, right, score


def _node_columns(
    layout: Layout, used: list[int], ends: tuple[int, int], is_node: IsNode
) -> tuple[int, int] | None:
    """Two other columns, if one of `ends` holds numbers that are no nodes and they name nodes."""
    samples = {at: layout.sample(at)[:50] for at in used[:30]}
    if not any(
        mostly_numbers(samples.get(at, ())) and not any(map(is_node, samples[at])) for at in ends
    ):
        return None
    found = [
        at
        for at, cells in samples.items()
        if not mostly_numbers(cells) and any(map(is_node, cells))
    ]
    return (found[0], found[1]) if len(found) == 2 else None


def _scores_come_first(layout: Layout, used: list[int]) -> bool:
    first, second, third = (layout.sample(at) for at in used[:3])
    if words.score_column(layout.headings, (), False) == used[0]:
        return mostly_numbers(first)
    are_fractions = all_numbers(first) and not all(map(is_whole, first))
    return are_fractions and not mostly_numbers(second) and not mostly_numbers(third)


def _numbers_the_rows(layout: Layout, used: list[int]) -> bool:
    """Whether the first column is an index, as pandas and R write."""
    first = used[0]
    if first < len(layout.headings):
        heading = words.plain(layout.headings[first])
        if heading in ("", "unnamed0"):
            return True
        if heading not in ("id", "index", "no", "row", "edge", "edgeid"):
            return False
    if not is_index(layout.body, first) or len(layout.body) < 3:
        return False
    # 1, 2, 3, … beside two columns that share names, which the numbers themselves are not.
    numbers, left, right = (set(layout.sample(at)) for at in used[:3])
    in_order = [int(cell) for cell in layout.sample(first)]
    return (
        in_order == list(range(in_order[0], in_order[0] + len(in_order)))
        and not mostly_numbers(right)
        and not numbers & left
        and bool(left & right or layout.headings)
    )
