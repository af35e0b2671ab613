"""Reading people's decisions, and finding their nodes in networks that may have changed since."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..model.arrays import Ids
from ..model.decisions import ANSWERS, Answer, Decision, edits_of
from ..model.edits import Edit
from ..model.wording import listed
from .columns.headings import plain
from .columns.layout import layout_below
from .detect import open_table
from .formats.pairs import sssom
from .formats.pairs.mappings import note_left_out
from .names.following import Followed, Follower
from .names.resolve import Resolver
from .pairs import resolved_pairs
from .reading import count, quote
from .text.source import File
from .text.table import Table

_WANTED = "a workspace, SSSOM or a table of decisions"


def read_decisions(source: Any, resolver: Resolver) -> list[Decision]:
    """From SSSOM or from a table that alignviz wrote, with the names that the file gives."""
    table = open_table(File(source, resolver.reading), _WANTED)
    if not sssom.fits_pairs(table, resolver):
        return list(_from_table(table))
    reading = resolver.reading
    reading.format = "sssom"
    mappings = sssom.read_mappings(table, resolver)
    by_people = [each for each in mappings if not each.justification]
    if made := len({each.line for each in mappings} - {each.line for each in by_people}):
        reading.note(f"Left out {count(made, 'mapping')} that a program made.")
    # A mapping that a reviewer rejected must not hold just because that cannot be put as an answer.
    rejected = {x.line for x in by_people if x.meaning == "other" and x.relation[:8] == "rejected"}
    others = [x for x in by_people if x.meaning in ("close", "other") or x.line in rejected]
    relations = Counter({each.line: each.relation for each in others}.values())
    note_left_out(reading, relations, "of a kind that alignviz has no answer for")
    left_out = set(map(id, others))
    return [each.decision() for each in by_people if id(each) not in left_out]


def _from_table(table: Table) -> Iterator[Decision]:
    reading = table.reading
    layout = layout_below(table, lambda cells: {"a", "b", "answer"} <= set(map(plain, cells)))
    if layout is None:
        raise reading.error(f"it is not {_WANTED}", "A plain list of pairs goes after --pin.")
    reading.show(layout.headings, (row.cells for row in layout.body))
    for row in table.rows(layout.first_line):
        cells = defaultdict(str, zip(map(plain, layout.headings), row.cells, strict=False))
        answer: Any = cells["answer"].lower()
        if answer not in ANSWERS:
            remedy = f"Write {listed(ANSWERS, 'or')}."
            raise reading.error(f"{quote(cells['answer'])} is not an answer", remedy, row.line)
        names = cells["a"] or None, cells["b"] or None
        if names.count(None) != (answer == "no partner"):
            remedy = "Name one node for no partner, and two for any other answer."
            raise reading.error("the nodes do not suit the answer", remedy, row.line)
        if cells["status"] != "overruled":
            yield Decision(
                *names, answer, cells["author"], cells["time"], cells["note"],
                change=cells["change"] if cells["status"] in ("moved", "conflict") else "",
                labels=(cells["alabel"], cells["blabel"]),
            )  # fmt: skip


def followed(decisions: Sequence[Decision], resolver: Resolver) -> list[Decision]:
    """From A to B, and each "applied", "moved", "ambiguous" or "lost"."""
    names = [name for each in decisions for name in each.pair if name is not None]
    followers = Follower(resolver.a, names), Follower(resolver.b, names)

    def fit(pair: tuple[Hashable, Hashable]) -> int:
        return sum(x is not None and f.knows(x) for x, f in zip(pair, followers, strict=True))

    gains = [fit(each.pair[::-1]) - fit(each.pair) for each in decisions]
    # Where the names do not tell, a decision goes the way of most of its file.
    is_backward = sum(gains) > 0 and 4 * sum(gain < 0 for gain in gains) < sum(x > 0 for x in gains)
    shares_names = any(fit(each.pair) == fit(each.pair[::-1]) > 0 for each in decisions)
    turns = [is_backward if shares_names or not gain else gain > 0 for gain in gains]
    if any(turns):
        resolver.reading.note(f"Turned round {count(sum(turns), 'decision')} made from B to A.")
    return [
        _followed(each.swapped() if turn else each, followers)
        for each, turn in zip(decisions, turns, strict=True)
    ]


def _followed(decision: Decision, followers: tuple[Follower, Follower]) -> Decision:
    sides = list(zip(decision.pair, decision.labels, followers, strict=True))
    ends = [Followed(()) if x is None else by.follow(x, label) for x, label, by in sides]
    nodes = [
        [None] if name is None else by.graph.names[list(end.nodes)].tolist()
        for (name, _, by), end in zip(sides, ends, strict=True)
    ]
    options = tuple(product(nodes[0], nodes[1]))
    changes = [end.change for end in ends if end.change]
    if options and all(end.is_sure for end in ends):
        change = "; ".join(filter(None, [decision.change, *changes]))
        return decision.about(options[0])._replace(
            change=change, status="moved" if change else "applied"
        )
    a, b = (name if name is None else by.as_written(name) for name, _, by in sides)
    return decision._replace(
        a=a, b=b, change="; ".join(changes), status="ambiguous" if options else "lost",
        options=options,
    )  # fmt: skip


def read_edits(source: Any, resolver: Resolver) -> list[Edit]:
    """The pins or the prunes in a file, with all that it says of who or what made them."""
    a, b, reading = resolver.a.graph, resolver.b.graph, resolver.reading
    is_pin, (rows, cols) = reading.role == "pin", resolved_pairs(source, resolver)
    if is_pin:
        rows, cols = np.sort(rows), cols[np.argsort(rows)]
    if not reading.decisions:
        edit = Edit("pin" if is_pin else "prune", tuple(a.names[rows]), tuple(b.names[cols]))
        return [edit] * bool(len(rows))
    decisions = _as_recorded(rows, cols, "exact" if is_pin else "wrong", resolver)
    by_people = {each.pair for each in decisions if not each.justification}
    if is_pin and (made := len({each.pair for each in decisions} - by_people)):
        reading.note(
            f"A program made {count(made, 'pair')} of these, and exports will say so. "
            "To take only people's answers, give an SSSOM file to --decisions."
        )
    return edits_of(x for x in decisions if not (x.justification and x.pair in by_people))


def _as_recorded(rows: Ids, cols: Ids, answer: Answer, resolver: Resolver) -> list[Decision]:
    """The file's decisions on these pairs, and those that give another answer."""
    a, b, reading = resolver.a.graph, resolver.b.graph, resolver.reading
    recorded = defaultdict(list)
    others, unknown = [], []
    for each in reading.decisions:
        placed = [found for way in (each, each.swapped()) if (found := _placed(way, resolver))]
        if each.answer == answer:
            for is_turned, found in enumerate(placed):
                recorded[found.pair, is_turned].append(found)
        else:
            others += placed[:1]
            unknown += [each] * (not placed)
    if unknown:
        reading.note(
            f"Left out {count(len(unknown), 'mapping')} with a term that is no node, such as "
            f"{quote(' – '.join(str(name) for name in unknown[0].pair if name is not None))}."
        )
    pairs = list(zip(a.names[rows], b.names[cols], strict=True))
    plain_pairs = {pair: [Decision(*pair, answer)] for pair in pairs}
    found_for = (recorded[pair, 0] or recorded[pair, 1] or plain_pairs[pair] for pair in pairs)
    kept = [each for found in found_for for each in found]
    return [*kept, *(each for each in others if each.pair not in plain_pairs)]


def _placed(decision: Decision, resolver: Resolver) -> Decision | None:
    """With the networks' own names for its nodes, if they have them."""
    names: list[Hashable] = []
    for name, lookup in zip(decision.pair, (resolver.a, resolver.b), strict=True):
        if name is not None and (node := lookup([name])[0]) < 0:
            return None
        names.append(None if name is None else lookup.graph.names[node])
    return decision.about((names[0], names[1]))
