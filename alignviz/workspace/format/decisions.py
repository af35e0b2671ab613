"""The decisions that were read but not applied, to JSON and back."""

from typing import Any

from ...model.decisions import ANSWERS, STATUSES, Decision, Names
from ...model.problem import Problem
from ...model.standing import numbers_of
from .fields import Field

_TEXTS = ("author", "time", "note", "source", "change")


def encode_withheld(problem: Problem) -> list[dict[str, Any]]:
    return [
        {
            "a": None if each.a is None else str(each.a),
            "b": None if each.b is None else str(each.b),
            **{key: getattr(each, key) for key in ("answer", *_TEXTS, "labels", "status")},
            "options": [
                [None if node < 0 else node for node in numbers_of(pair, problem)]
                for pair in each.options
            ],
            "conflict": each.conflict,
        }
        for each in problem.withheld
    ]


def decode_withheld(field: Field, problem: Problem) -> tuple[Decision, ...]:
    return () if field.absent else tuple(_decode(each, problem) for each in field)


def _decode(field: Field, problem: Problem) -> Decision:
    a, b = (None if field[side].absent else field[side].text() for side in "ab")
    answer: Any = field["answer"].text()
    status: Any = field["status"].text()
    labels = field["labels"].texts()
    options = tuple(_decode_pair(each, problem) for each in field["options"])
    lone = {(x is None, y is None) for x, y in ((a, b), *options)}
    suits = len(lone) == 1 and sum(lone.pop()) == (answer == "no partner")
    if answer not in ANSWERS or status not in STATUSES or len(labels) != 2 or not suits:
        raise field.wrong("a possible decision")
    author, time, note, source, change = (field[key].text() for key in _TEXTS)
    decision = Decision(
        a, b, answer, author, time, note, source, change, labels=(labels[0], labels[1]),
        status=status, options=options, conflict=field["conflict"].index(2**31),
    )  # fmt: skip
    # Names that are still nodes need not be text.
    return decision.about(options[0]) if options and status != "ambiguous" else decision


def _decode_pair(field: Field, problem: Problem) -> Names:
    if len(nodes := list(field)) != 2:
        raise field.wrong("a pair of nodes")
    a, b = (
        None if node.absent else graph.names[node.index(graph.n_nodes)]
        for node, graph in zip(nodes, (problem.a, problem.b), strict=True)
    )
    return a, b
