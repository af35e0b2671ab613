"""Giving each column of a table or a DataFrame its role, by its heading and what it holds."""

from collections.abc import Mapping
from typing import NamedTuple

from ..reading import NETWORK_ROLES, Reading
from ..text.numbers import MISSING, is_whole, mostly_numbers
from . import roles
from .headings import chosen_columns
from .layout import IsNode, Layout, all_numbers
from .samples import is_running_number

_NO_WEIGHTS = ("label", "type", "prepost", "direction")


class Columns(NamedTuple):
    left: int
    right: int
    score: int | None = None
    others: Mapping[str, int] = {}
    """Those of the type and of any `roles.FLAGS`, by role."""
    counts_rows: bool = False
    """Whether each row is one synapse."""


def choose_columns(layout: Layout, reading: Reading, is_node: IsNode | None = None) -> Columns:
    headings, is_network = layout.headings, reading.role in NETWORK_ROLES
    widest = max([layout.width, *(len(row.cells) for row in layout.body)])
    used = [at for at in range(min(widest, 100)) if layout.heading(at) or any(layout.sample(at))]
    if len(used) > 2 and _numbers_the_rows(layout, used):
        used = used[1:]
    if len(used) > 2 and _scores_come_first(layout, used):
        used = [*used[1:3], used[0], *used[3:]]
    chosen = chosen_columns(reading, headings, widest)
    left, right = taken = chosen[:2] or _ends(layout, used, reading, is_node)
    free = [at for at in used if at not in (chosen or taken)]
    per_synapse = is_network and roles.are_synaptic(layout.heading(left), layout.heading(right))
    own = () if per_synapse else ("prepost", "direction") if is_network else ("relation",)
    others = _flags(layout, free, own, reading)
    taken = [*taken, *others.values()]

    is_detailed = per_synapse and roles.find(headings, "of a synapse", taken=taken) is not None
    named = ["count"] if is_detailed else ["score", "count"] if is_network else ["score"]
    evalues = ["evalue"] * (reading.options.score_kind == "evalue" and not is_network)
    score = roles.find(headings, *evalues, *named, taken=taken)
    if not is_detailed and (score is None or (layout.body and not any(layout.sample(score)))):
        after = max(map(used.index, (left, right))) + 1 if {left, right} <= {*used} else len(used)
        later = (at for at in used[after:] if at not in taken and mostly_numbers(layout.sample(at)))
        score = next((x for x in later if not roles.has(layout.heading(x), *_NO_WEIGHTS)), None)
    counts_rows = per_synapse and score is None and not chosen[2:]
    score = next(iter(chosen[2:]), None) if chosen else score
    if is_network and (kind := roles.find(headings, "type", taken=[*taken, score])) is not None:
        others["type"] = kind
    return Columns(left, right, score, others, counts_rows)


def note_ends(layout: Layout, left: int, right: int, reading: Reading) -> None:
    reading.note(
        f"Took the names from columns {layout.describe(left)} and {layout.describe(right)}. "
        f"Choose others with {reading.flag('columns')}."
    )


def _ends(layout: Layout, used: list[int], reading: Reading, is_node: IsNode | None) -> list[int]:
    def has(at: int, *wanted: str) -> bool:
        return roles.has(layout.heading(at), *wanted)

    def variety(ends: tuple[int, int]) -> int:
        return len({*layout.sample(ends[0]), *layout.sample(ends[1])} - {""})

    free = [at for at in used if not has(at, "type", "not a name")]
    one, other, *_ = free if free[1:] else used if used[1:] else [0, 1]
    is_network = reading.role in NETWORK_ROLES
    is_turned = is_network and has(one, "partner") and not has(other, "partner")
    first, *rest = [*roles.end_pairs(layout.headings)] or [
        (other, one) if is_turned else (one, other)
    ]
    # Ids replace the names beside them if those are shared or missing, as neurons' are.
    rivals = [x for x in rest if is_network and has(x[0], "id") and has(x[1], "id")]
    rivals = [] if has(first[0], "id") else rivals
    ends = max([first, *rivals], key=variety)
    by_content = _node_columns(layout, used, ends, is_node) if is_node else None
    if by_content or rivals or (layout.heading(0) and {*ends} != {0, 1}):
        note_ends(layout, *(by_content or ends), reading)
    return [*(by_content or ends)]


def _flags(
    layout: Layout, free: list[int], own: tuple[str, ...], reading: Reading
) -> dict[str, int]:
    """The columns that can make a row say no, or run the other way."""
    is_network = reading.role in NETWORK_ROLES
    found: dict[str, int] = {}
    unheaded = ["relation", "verdict"] if reading.role in ("truth", "pin") else ["relation"]
    unheaded = [] if reading.own("columns") else unheaded
    wanted = ("negated", "verdict", *own)
    for at in free:
        heading = layout.heading(at)
        for role in (x for x in wanted if (roles.has(heading, x) if heading else x in unheaded)):
            cells = [x for x in map(roles.flag_value, layout.sample(at)) if x not in MISSING]
            marked, others = roles.FLAGS[role]
            # In a network, -1 is a sign.
            odd = sum(x not in (*marked, *others) or (is_network and x == "-1") for x in cells)
            fits = 20 * odd <= len(cells) * bool(heading)
            fits &= bool(heading or {*cells} & {*(others if role == "verdict" else cells)})
            # A list of partners leaves open which way a row runs, and a source and target do not.
            if fits and not (
                role in ("prepost", "direction") and roles.name_columns(layout.headings)
            ):
                found.setdefault(role, at)
            elif heading and (role != "verdict" or not is_network):
                reading.note(
                    f"Column {layout.describe(at)} is not used. If it rules out rows or turns them "
                    "round, do that in the file."
                )
    return found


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
    if roles.find(layout.headings, "score") == used[0]:
        return mostly_numbers(first)
    are_fractions = all_numbers(first) and not all(map(is_whole, first))
    return are_fractions and not mostly_numbers(second) and not mostly_numbers(third)


def _numbers_the_rows(layout: Layout, used: list[int]) -> bool:
    """Whether the first column is an index, as pandas and R write."""
    first = used[0]
    if first < len(layout.headings):
        if roles.plain(layout.headings[first]) in ("", "unnamed0"):
            return True
        if not roles.has(layout.headings[first], "serial", "row counter"):
            return False
    if not is_running_number(layout.sample(first)) or len(layout.body) < 3:
        return False
    # 1, 2, 3, … beside two columns that share names, which the numbers themselves are not.
    numbers, left, right = (set(layout.sample(at)) for at in used[:3])
    return (
        not mostly_numbers(right) and not numbers & left and bool(left & right or layout.headings)
    )
