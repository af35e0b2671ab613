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
    pins = DecisionIndex(each for each in found if each.answer == "exact")
    return [
        each._replace(status="moved") if each.change else each
        for each in found
        if each.answer != "no partner" or not pins.against(each)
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
        held, own = DecisionIndex(found), DecisionIndex(x for x in found if not x.source)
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


def waiting(problem: Problem) -> list[Decision]:
    """Those that a review begins with: conflicts, and decisions whose nodes have changed."""
    if not problem.withheld and not any(edit.change for edit in problem.edits):
        return []
    found = all_decisions(problem)
    moved = (each._replace(options=(each.pair,)) for each in found if each.status == "moved")
    return [*(each for each in found if each.options), *moved]


def first_questions(problem: Problem) -> list[tuple[int, int]]:
    """The nodes of A that those are about, each with its node of B or -1, by number."""
    pairs = dict.fromkeys(pair for each in waiting(problem) for pair in each.options)
    return [numbers_of(pair, problem) for pair in pairs if pair[0] is not None]


def numbers_of(pair: Names, problem: Problem) -> tuple[int, int]:
    row, col = (
        -1 if name is None else int(graph.locate([name])[0])
        for name, graph in zip(pair, (problem.a, problem.b), strict=True)
    )
    return row, col
