"""Which decisions stand, and which still wait for an answer.

Both follow from a problem's edits, so an undo reopens whatever its answer had settled.
"""

from dataclasses import replace

from .decisions import STATUSES, Decision, DecisionIndex, Names, Status, decisions_of, replaces
from .problem import Problem


def standing(problem: Problem) -> list[Decision]:
    """What the edits now say of single pairs and nodes, once for each author who says it."""
    a, b = problem.a, problem.b
    by_pair: dict[Names, list[Decision]] = {}
    for edit in problem.edits:
        names = tuple(a.names[a.locate(edit.a)]), tuple(b.names[b.locate(edit.b)])
        for new in decisions_of(replace(edit, a=names[0], b=names[1])):
            by_pair[new.pair] = _joined(by_pair.pop(new.pair, []), new)
    found = [each for same in by_pair.values() for each in same]
    # A pin holds even if its node was said to have no partner.
    pins = [each.pair for each in found if each.answer == "exact"]
    pinned = {*((x, None) for x, _ in pins), *((None, y) for _, y in pins)}
    return [
        each._replace(status="moved") if each.change else each
        for each in found
        if each.pair not in pinned
    ]


def _joined(earlier: list[Decision], new: Decision) -> list[Decision]:
    """The decisions about one pair, after a further one."""
    kept = []
    for old in earlier:
        if replaces(new.answer, old.answer) or old.justification:
            continue
        if not (old.change and new.change):
            # Someone has seen the nodes as they are now.
            old, new = old._replace(change=""), new._replace(change="")
        if old.author == new.author and (not old.note or not new.note or old.note == new.note):
            new = new._replace(note=new.note or old.note)
        else:
            kept.append(old)
    return [*kept, new]


def all_decisions(problem: Problem) -> list[Decision]:
    """People's decisions, standing or withheld, each with its present status and in that order."""
    found = [each for each in standing(problem) if not each.justification]
    if problem.withheld:
        pairs = {pair for each in problem.withheld for pair in each.options}
        held = DecisionIndex(each for each in found if each.pair in pairs)
        own = DecisionIndex(each for each in found if not each.source)
        found += [_as_now(each, held, own) for each in problem.withheld]
    return sorted(found, key=lambda each: (STATUSES.index(each.status), each.conflict))


def _as_now(withheld: Decision, held: DecisionIndex, own: DecisionIndex) -> Decision:
    """Only an answer given here can go against it. One from another file settles nothing."""
    if withheld.status == "lost":
        return withheld
    options = list(map(withheld.about, withheld.options))
    agreed = [each for each in options if held.agree_with(each)]
    if not agreed or withheld.answer != "exact":
        rest = (each for each in options if each not in agreed)
        if still := tuple(x.pair for x in rest if not (own.on(x.pair) or own.against(x))):
            status: Status = "ambiguous" if withheld.status == "ambiguous" else "conflict"
            return withheld._replace(options=still, status=status)
    if agreed:
        return agreed[0]._replace(status="applied", change="", options=(), conflict=0)
    return withheld._replace(status="overruled", options=())


def may_have_open(problem: Problem) -> bool:
    """A quick test, which spares most problems a walk through all their edits."""
    return bool(problem.withheld) or any(edit.change for edit in problem.edits)


def first_questions(decisions: list[Decision], problem: Problem) -> list[tuple[int, int]]:
    """What a review begins with: the open decisions' nodes of A, each with its node of B or -1."""
    pairs = dict.fromkeys(pair for each in decisions if each.is_open for pair in each.places)
    return [numbers_of(pair, problem) for pair in pairs if pair[0] is not None]


def numbers_of(pair: Names, problem: Problem) -> tuple[int, int]:
    row, col = (
        -1 if name is None else int(graph.locate([name])[0])
        for name, graph in zip(pair, (problem.a, problem.b), strict=True)
    )
    return row, col
