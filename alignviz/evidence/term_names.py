"""The forms in which a term's names are compared, and how much less each says than a label."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ..model.graph import Graph
from ..model.ontology import ALTERNATIVE, BROAD, EXACT, LABEL, NARROW, RELATED, Name, Term
from .column import Column
from .labels import MAX_SYNONYMS, folded
from .spelling import acronyms_in, shortenings, standard

# In log-odds.
COSTS = {LABEL: 0.0, EXACT: 0.5, ALTERNATIVE: 1.2, RELATED: 1.5, BROAD: 2.5, NARROW: 2.5}
SHORTENED, TRANSLATED = 1.0, 0.4


class Form(NamedTuple):
    cost: float
    written: str
    """The name that it came from, folded."""
    languages: frozenset[str]


def forms_of(column: Column, graphs: tuple[Graph, Graph]) -> list[dict[str, Form]]:
    """For each node, A's first: its names by their standard form, with its label first."""
    size = graphs[0].n_nodes
    terms = [graph.ontology.terms if graph.ontology else () for graph in graphs]
    sides = [*map(_names, (column.items[:size], column.items[size:]), terms)]
    found = []
    for side, other, graph, own in zip(sides, sides[::-1], graphs, terms, strict=True):
        acronyms = {each for name in chain(*other) for each in acronyms_in(name.text)}
        for node, names in enumerate(side):
            ends = graph.adjacency.row(node) if own[node].is_property else ()
            found.append(_forms(names, acronyms, {standard(own[end].label) for end in ends}))
    return found


def _names(items: list[list[str]], terms: Sequence[Term]) -> list[list[Name]]:
    """The column's texts, which a node table or `--ignore` may have changed, with their scopes."""
    found = []
    for texts, term in zip(items, terms, strict=True):
        stated = [name._replace(text=name.text.replace("|", " ").strip()) for name in term.names]
        known, kept = {name.text for name in stated}, set(texts)
        others = (Name(x, EXACT if n else LABEL) for n, x in enumerate(texts) if x not in known)
        found.append([*others, *(name for name in stated if name.text in kept)])
    # Older conversions from OBO call every synonym related, which then says nothing.
    if {name.scope for name in chain(*found)} == {LABEL, RELATED}:
        found = [[x if x.scope == LABEL else x._replace(scope=EXACT) for x in xs] for xs in found]
    return found


def _forms(names: list[Name], acronyms: set[str], ends: set[str]) -> dict[str, Form]:
    found: dict[str, Form] = {}
    for text, scope, language in names:
        cost = COSTS[scope] + TRANSLATED * (language not in ("", "en", names[0].language))
        whole, written = standard(text), folded(text)
        shorter = [*shortenings(text, acronyms), *_without_ends(whole, ends)]
        for key, price in ((whole, cost), *((each, cost + SHORTENED) for each in shorter)):
            if key in found or (key and len(found) < MAX_SYNONYMS):
                form = Form(price, written, frozenset([language]))
                earlier = found.get(key, form)
                cheaper = form if price < earlier.cost else earlier
                found[key] = cheaper._replace(languages=earlier.languages | form.languages)
    return found or {"": Form(0.0, "", frozenset([""]))}


def _without_ends(name: str, ends: set[str]) -> Iterator[str]:
    """A property's name often repeats its domain or its range, as "writes paper" does."""
    for end in sorted(ends):
        yield from sorted({name.removeprefix(f"{end} "), name.removesuffix(f" {end}")} - {name})
