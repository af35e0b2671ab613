"""What an ontology says of a term, for a curator to read."""

from typing import NamedTuple

from ..model.graph import Graph
from ..model.ontology import CLASS, EXACT, LABEL
from .naming import folded


class TermDetails(NamedTuple):
    kind: str
    """Empty for a class, which most terms are."""
    definition: str
    synonyms: list[str]
    """Each with its scope or language, if that makes a difference."""
    above: list[str]
    """The labels on the path to the root, the nearest first."""


def term_details(graph: Graph, node: int) -> TermDetails | None:
    if graph.ontology is None or node < 0:
        return None
    terms = graph.ontology.terms
    term, synonyms = terms[node], []
    for name in (each for each in term.synonyms if folded(each.text) != folded(term.label)):
        marks = (name.scope, name.language)
        said = ", ".join(each for each in marks if each not in ("", "en", LABEL, EXACT))
        synonyms.append(f"{name.text} ({said})" if said else name.text)
    above = [terms[each].label for each in graph.ontology.path_to_root(node)[1:]]
    return TermDetails("" if term.kind == CLASS else term.kind, term.definition, synonyms, above)
