"""People's decisions, as a table and in words."""

import pandas as pd

from ..io.names.titles import short_name, titles_of
from ..model.decisions import Decision
from ..model.problem import Problem
from ..model.standing import all_decisions

_COLUMNS = (
    "a", "b", "answer", "author", "time", "note", "status", "change", "conflict", "source",
    "a_label", "b_label",
)  # fmt: skip


def labelled(decisions: list[Decision], problem: Problem) -> list[Decision]:
    """With the present labels of their nodes. Those not found for certain keep their old ones."""
    a, b = (dict(zip(x.names, titles_of(x), strict=True)) for x in (problem.a, problem.b))
    return [
        each
        if each.status in ("lost", "ambiguous")
        else each._replace(labels=(a.get(each.a, each.labels[0]), b.get(each.b, each.labels[1])))
        for each in decisions
    ]


def decisions_table(problem: Problem) -> pd.DataFrame:
    rows = [
        (*each[:6], each.status, each.change, each.conflict or None, each.source, *each.labels)
        for each in labelled(all_decisions(problem), problem)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)


def statement(decision: Decision) -> str:
    """What it says, such as "heart (MA:72) ↔ Heart (NCI:12) is wrong"."""
    named = [
        short_name(name, label)
        for name, label in zip(decision.pair, decision.labels, strict=True)
        if name is not None
    ]
    verb = "has" if decision.answer == "no partner" else "is"
    return f"{' ↔ '.join(named)} {verb} {decision.answer}"


def signature(decision: Decision) -> str:
    """Who made it and on which day. Failing an author, the file tells whose it is."""
    who = decision.author.replace("|", " and ") or decision.source
    return ", ".join(filter(None, [who, decision.time[:10]]))
