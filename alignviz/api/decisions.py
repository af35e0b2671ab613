"""Earlier decisions for new inputs: gathering and merging them, and saying what became of each."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..errors import InputError
from ..io.decisions import followed, read_decisions
from ..io.names.resolve import Resolver
from ..io.options import ReadOptions
from ..io.reading import Reading, count
from ..io.text.source import Upload, is_file
from ..model.decisions import STATUSES, Decision, DecisionIndex, decisions_of, edits_of
from ..model.edits import Edit
from ..model.origin import Origin
from ..model.problem import Problem
from ..model.standing import all_decisions, standing
from ..model.wording import listed
from .decision_table import labelled, signature, statement

_MOST_NAMED = 5
_OUTCOMES = {
    "moved": "Moved",
    "ambiguous": "Not applied until you choose",
    "lost": "Lost",
    "overruled": "Overruled by --pin or --forbid",
}


def checked_author(author: object) -> str:
    """It is only ever what was typed: a name taken from the system would leak into exports."""
    if author is not None and not isinstance(author, str):
        raise InputError(f"--author cannot be {author!r}. Give a name or an ORCID, as text.")
    name = " ".join((author or "").split())
    return re.sub(r"(?i)^(?:orcid:)?(?=(?:\d{4}-){3}\d{3}[\dX]$)", "https://orcid.org/", name)


def with_decisions(problem: Problem, sources: Any, options: ReadOptions | None = None) -> Problem:
    """Add the decisions of one source or several. Those in doubt are withheld, and none is dropped.

    The problem's own pins and prunes overrule them, except those that a program made.
    """
    found: list[Decision] = []
    readings = []
    for source in sources if isinstance(sources, list | tuple) else [sources]:
        readings.append(reading := Reading("decisions", options or ReadOptions()))
        resolver = Resolver(problem.a, problem.b, reading)
        decisions = followed(_read(source, resolver), resolver)
        found += [each._replace(source=PurePath(reading.name).name) for each in decisions]
    if not readings:
        return problem
    # A colleague's file may well hold the answers that they were sent.
    found = list({each[:6]: each for each in reversed(found)}.values())[::-1]
    found = _with_conflicts(found, DecisionIndex(standing(_by_people(problem))))
    applied = [each for each in found if each.status in ("applied", "moved")]
    withheld = tuple(each for each in found if each.status not in ("applied", "moved"))
    placed = DecisionIndex(each for each in found if each.status not in ("lost", "ambiguous"))
    own = (_unless_disputed(edit, placed) for edit in problem.edits)
    edits = (*edits_of(applied), *(edit for edit in own if edit.a or edit.b))
    origin = _origin([each.origin() for each in readings], _report(labelled(found, problem)))
    origins = {**problem.other_inputs, "decisions": origin}
    return replace(problem, edits=edits, withheld=withheld, other_inputs=origins)


def _read(source: Any, resolver: Resolver) -> list[Decision]:
    reading = resolver.reading
    if is_file(source) and not _is_workspace(source):
        return read_decisions(source, resolver)
    if is_file(source):
        from ..workspace.file import load

        reading.name = source.name if isinstance(source, Upload) else os.fspath(source)
        source = load(source)
    earlier = getattr(getattr(source, "workspace", source), "problem", None)
    if not isinstance(earlier, Problem):
        raise InputError(
            f"--decisions takes files, alignments or workspaces of two networks, not "
            f"{type(source).__name__}. A plain list of pairs goes in --pin."
        )
    reading.name, reading.format = reading.name or "the earlier work", "workspace"
    if wholesale := sum(not any(decisions_of(edit)) for edit in earlier.edits):
        reading.note(
            f"Left out {count(wholesale, 'edit')} of a whole box, score or rival, which held "
            "only for the earlier inputs."
        )
    return [
        Decision(
            *each[:6],
            change=each.change if each.status in ("moved", "conflict") else "",
            labels=each.labels,
        )
        for each in labelled(all_decisions(earlier), earlier)
        if each.status != "overruled"
    ]


def _is_workspace(source: Any) -> bool:
    """Its first member is always the same, whatever the file is called."""
    if isinstance(source, Upload):
        name, head = source.name, source.data[:43]
    elif isinstance(source, str | os.PathLike) and os.path.isfile(os.path.expanduser(source)):
        name = os.fspath(source)
        if not os.access(os.path.expanduser(name), os.R_OK):
            return False
        with open(os.path.expanduser(name), "rb") as file:
            head = file.read(43)
    else:
        return False
    return name.lower().endswith(".alignviz") or head[30:] == b"alignviz.json"


def _by_people(problem: Problem) -> Problem:
    return problem.with_edits([edit for edit in problem.edits if not edit.justification])


def _unless_disputed(edit: Edit, decisions: DecisionIndex) -> Edit:
    """A program's pin or prune gives way to any person's word on its nodes."""
    if not edit.justification:
        return edit
    spared = [x for x in decisions_of(edit) if not (decisions.on(x.pair) or decisions.against(x))]
    return next(iter(edits_of(spared)), Edit(edit.kind))


def _with_conflicts(found: list[Decision], own: DecisionIndex) -> list[Decision]:
    """Marks those that clash with `own` as overruled, and those that clash among themselves."""
    found = [
        each._replace(status="overruled", options=(each.pair,))
        if each.status in ("applied", "moved") and own.against(each)
        else each
        for each in found
    ]
    places = {id(x): at for at, x in enumerate(found) if x.status in ("applied", "moved")}
    index = DecisionIndex(found[at] for at in places.values())
    clashes = [(at, places[id(x)]) for at in places.values() for x in index.against(found[at])]
    if clashes:
        ends = np.array(clashes).T
        graph = coo_array((np.ones(len(clashes)), (ends[0], ends[1])), (len(found), len(found)))
        components, numbers = connected_components(graph, directed=False)[1], dict[int, int]()
        for at in np.unique(ends).tolist():
            number = numbers.setdefault(components[at], len(numbers) + 1)
            found[at] = found[at]._replace(
                status="conflict", options=(found[at].pair,), conflict=number
            )
    return found


def _report(found: Sequence[Decision]) -> Iterator[str]:
    by_status, conflicts = defaultdict(list), defaultdict(list)
    for each in found:
        by_status[each.status].append(each)
        if each.conflict:
            conflicts[each.conflict].append(each)
    sizes = Counter[str](each.status for each in found)
    parts = [f"{sizes[status]:,} {status}" for status in ("applied", "moved", "lost")]
    parts += [f"{sizes[each]:,} {each}" for each in ("ambiguous", "overruled") if sizes[each]]
    parts += [f"{sizes['conflict']:,} in {count(len(conflicts), 'conflict')}"] * bool(conflicts)
    yield f"{count(len(found), 'decision')}: {listed(parts)}."
    for number, sides in list(conflicts.items())[:_MOST_NAMED]:
        views = " | ".join(map(_described, sides[:_MOST_NAMED]))
        yield f"Conflict {number}, not applied: {views}."
    for status in filter(_OUTCOMES.__contains__, STATUSES):
        for each in by_status[status][:_MOST_NAMED]:
            yield f"{_OUTCOMES[status]}: {_described(each)}."
    if max(len(conflicts), *(sizes[status] for status in _OUTCOMES)) > _MOST_NAMED:
        yield "These are the first of each kind. Export the table `decisions` for them all."
    if conflicts or sizes["ambiguous"]:
        yield "To settle those not applied, answer the first questions of a review, or give --pin."


def _described(decision: Decision) -> str:
    note = decision.note and repr(decision.note[:200])
    record = ": ".join(filter(None, [signature(decision), note]))
    return f"{statement(decision)} [{record}]" + (decision.change and f", as {decision.change}")


def _origin(origins: list[Origin], report: Iterator[str]) -> Origin:
    if len(origins) == 1:
        return replace(origins[0], notices=(*origins[0].notices, *report))
    notices = (f"In {each.name}: {notice}" for each in origins for notice in each.notices)
    formats = dict.fromkeys(each.format for each in origins)
    names = ", ".join(each.name for each in origins)
    return Origin(names, ", ".join(formats), notices=(*notices, *report))
