"""What an ontology or a thesaurus says of its terms, beyond the edges of its graph."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

CLASS, OBJECT_PROPERTY, DATA_PROPERTY, INDIVIDUAL = KINDS = (
    "class", "object property", "data property", "individual",
)  # fmt: skip
"""A SKOS concept counts as a class."""
LABEL, EXACT, ALTERNATIVE, RELATED, BROAD, NARROW = SCOPES = (
    "label", "exact", "alternative", "related", "broad", "narrow",
)  # fmt: skip
"""Of a name, from the closest. SKOS's alternative labels include near synonyms."""


class Name(NamedTuple):
    """A label or a synonym."""

    text: str
    scope: str = LABEL
    language: str = ""
    """Such as "en". Empty if the file does not say."""


class Term(NamedTuple):
    iri: str
    kind: str = CLASS
    """One of `KINDS`, or empty if the file does not say."""
    names: tuple[Name, ...] = ()
    """The first is the one to show."""
    definition: str = ""
    parents: tuple[int, ...] = ()
    """The nodes just above it: superclasses, broader concepts, superproperties or its classes."""
    disjoint: tuple[int, ...] = ()
    """The classes that are stated to share no member with it."""

    @property
    def label(self) -> str:
        return self.names[0].text if self.names else self.iri

    @property
    def is_property(self) -> bool:
        return self.kind in (OBJECT_PROPERTY, DATA_PROPERTY)

    @property
    def synonyms(self) -> tuple[Name, ...]:
        """With its labels in other languages."""
        return self.names[1:]


@dataclass(frozen=True, eq=False)
class Ontology:
    """Ids are written as the graph's names are: as IRIs, or as in `GO:0005634` for an OBO file."""

    iri: str
    """Empty if the file does not say."""
    terms: tuple[Term, ...]
    """For each node."""
    version: str = ""
    successors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """From an obsolete or alternative id to the current ids that replace it, at the end of any
    chain of replacements. Every obsolete id is a key, even if nothing replaces it."""
    consider: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """From an obsolete id to those that might replace it, which is for a person to decide."""

    @cached_property
    def is_vocabulary(self) -> bool:
        """As opposed to a knowledge graph, which has few classes for its individuals."""
        return 10 * sum(term.kind == CLASS for term in self.terms) > len(self.terms)

    def with_nodes(self, names: Iterable[object]) -> "Ontology":
        """With further nodes, of which nothing is known."""
        return replace(self, terms=(*self.terms, *(Term(str(name), "") for name in names)))

    def ancestors(self, node: int) -> dict[int, int]:
        """The node and all above it, nearest first, each with the one it was reached from."""
        reached, waiting = {node: node}, deque([node])
        while waiting:
            below = waiting.popleft()
            for parent in self.terms[below].parents:
                if parent not in reached:
                    reached[parent] = below
                    waiting.append(parent)
        return reached

    def path_to_root(self, node: int) -> list[int]:
        """A shortest one, from the node itself. In a cycle, it ends at the farthest ancestor."""
        reached = self.ancestors(node)
        path = [next((each for each in reached if not self.terms[each].parents), [*reached][-1])]
        while path[-1] != node:
            path.append(reached[path[-1]])
        return path[::-1]
