"""A decision: what someone said of one pair or one node, with who said it, when and why."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, Literal, NamedTuple, get_args

from .edits import Edit, EditKind, Relation

Answer = Literal[Relation, "wrong", "no partner"]
Status = Literal["conflict", "ambiguous", "moved", "lost", "overruled", "applied"]
"""Those that most need a look come first."""
Names = tuple[Hashable | None, Hashable | None]
"""A node of A and a node of B. With "no partner", one of them is None."""

ANSWERS, STATUSES = get_args(Answer), get_args(Status)
INEXACT = ("broader", "narrower", "related")
_KINDS: dict[str, EditKind] = {"wrong": "prune", "no partner": "prune_nodes"}
_INVERSES: dict[str, Answer] = {"broader": "narrower", "narrower": "broader"}
_RECORD = ("author", "time", "note", "source", "change", "justification")


class Decision(NamedTuple):
    """The fields from `author` to `justification` are those of `Edit`."""

    a: Hashable | None
    b: Hashable | None
    answer: Answer
    author: str = ""
    time: str = ""
    note: str = ""
    source: str = ""
    change: str = ""
    justification: str = ""
    confidence: float | None = None
    labels: tuple[str, str] = ("", "")
    """What the two nodes were called, which finds them again if their names change."""
    status: Status = "applied"
    options: tuple[Names, ...] = ()
    """If it waits for an answer: the present nodes that it may be about."""
    conflict: int = 0
    """The decisions of one conflict share a number, counted from 1."""

    @property
    def pair(self) -> Names:
        return self.a, self.b

    @property
    def is_open(self) -> bool:
        """Whether it waits for someone to settle or confirm it."""
        return self.status in ("conflict", "ambiguous", "moved")

    @property
    def places(self) -> tuple[Names, ...]:
        """The present nodes that it is about, or may be about."""
        return (self.pair,) if self.status in ("applied", "moved") else self.options

    def swapped(self) -> "Decision":
        """The same statement, made from B to A."""
        answer = _INVERSES.get(self.answer, self.answer)
        return self._replace(a=self.b, b=self.a, answer=answer, labels=self.labels[::-1])

    def about(self, pair: Names) -> "Decision":
        return self._replace(a=pair[0], b=pair[1])


class DecisionIndex:
    """Some decisions, for finding those that agree or clash with another."""

    def __init__(self, decisions: Iterable[Decision]) -> None:
        self._by_pair: dict[Names, list[Decision]] = defaultdict(list)
        self._by_node: dict[Names, list[Decision]] = defaultdict(list)
        for each in decisions:
            self._by_pair[each.pair].append(each)
            for node in _used_nodes(each):
                self._by_node[node].append(each)

    def on(self, pair: Names) -> list[Decision]:
        return self._by_pair.get(pair, [])

    def agree_with(self, decision: Decision) -> bool:
        return any(each.answer == decision.answer for each in self.on(decision.pair))

    def against(self, decision: Decision) -> list[Decision]:
        """Those that cannot hold together with it. A pair may be both wrong and, say, broader."""
        found = [
            each
            for each in self.on(decision.pair)
            if replaces(each.answer, decision.answer) and replaces(decision.answer, each.answer)
        ]
        for node in _used_nodes(decision):
            found += [each for each in self._by_node.get(node, ()) if each.pair != decision.pair]
        return found


def replaces(later: Answer, earlier: Answer) -> bool:
    """Whether one answer about a pair takes another back."""
    return later != earlier and not (earlier == "wrong" and later in INEXACT)


def decisions_of(edit: Edit) -> Iterator[Decision]:
    """A prune by box or by score, and the choice of a rival, say nothing of any one pair."""
    record = [getattr(edit, name) for name in _RECORD]
    if edit.kind == "prune_nodes":
        pairs = [*((a, None) for a in edit.a), *((None, b) for b in edit.b)]
        yield from (Decision(a, b, "no partner", *record) for a, b in pairs)
    elif edit.kind in ("pin", "prune"):
        answer: Answer = edit.relation if edit.kind == "pin" else "wrong"
        confidences = edit.confidences or [None] * len(edit.a)
        for a, b, confidence in zip(edit.a, edit.b, confidences, strict=True):
            fields: list[Any] = [*record, confidence]
            yield Decision(a, b, answer, *fields)


def edits_of(decisions: Iterable[Decision]) -> list[Edit]:
    """As few edits as hold these decisions, which must not clash."""
    groups: dict[tuple[str, ...], list[Decision]] = defaultdict(list)
    # A rejection after a pin would take it back.
    for each in sorted(decisions, key=lambda each: each.answer != "wrong"):
        groups[each.answer, *(getattr(each, name) for name in _RECORD)].append(each)
    return [edit_of(*group) for group in groups.values()]


def edit_of(*group: Decision) -> Edit:
    """For decisions that differ only in their nodes."""
    first = group[0]
    fields = {name: getattr(first, name) for name in _RECORD}
    if first.answer in INEXACT:
        fields["relation"] = first.answer
    if first.justification and first.answer != "no partner":
        fields["confidences"] = tuple(each.confidence for each in group)
    a = tuple(each.a for each in group if each.a is not None)
    b = tuple(each.b for each in group if each.b is not None)
    return Edit(_KINDS.get(first.answer, "pin"), a, b, **fields)


def _used_nodes(decision: Decision) -> list[Names]:
    """The nodes that it leaves no other partner."""
    if decision.answer not in ("exact", "no partner"):
        return []
    return [node for node in ((decision.a, None), (None, decision.b)) if node != (None, None)]
