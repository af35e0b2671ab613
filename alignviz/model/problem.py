"""What is to be aligned, and under which edits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from .arrays import Floats, Ids
from .candidates import Candidates
from .decisions import Decision
from .edges import CrossEdges
from .edits import Constraints, Edit, resolve_edits
from .graph import Graph
from .inference import Model
from .inputs import INPUTS
from .origin import Origin
from .truth import Truth


@dataclass(frozen=True, eq=False)
class Problem:
    a: Graph
    b: Graph
    candidates: Candidates | None = None
    edits: tuple[Edit, ...] = ()
    start: Ids | None = None
    """An alignment to improve on: the B node of each A node, or -1. It may break the edits."""
    answers: int | None = None
    """For a rerun of an inference: how many of the last edits came after it learned."""
    model: Model | None = None
    """What it learned. Without this, a rerun first learns the same again."""
    truth: Truth | None = None
    cross_edges: CrossEdges | None = None
    factors: tuple[Floats, Floats] | None = None
    """NSD's prior as given by the user, with a row for each node of A and of B."""
    other_inputs: Mapping[str, Origin] = field(default_factory=dict)
    """Where the pins, truth and so on came from, by their keyword in `alignviz.align`."""
    imposed: Constraints | None = None
    """In a problem that a method derives from the user's: what holds in place of the edits."""
    withheld: tuple[Decision, ...] = ()
    """Earlier decisions that were read but not applied. No method sees them."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.a.n_nodes, self.b.n_nodes

    @property
    def directed(self) -> bool:
        return self.a.directed

    @property
    def origins(self) -> dict[str, Origin]:
        """Every input's origin, by its keyword in `alignviz.align`."""
        main = {"a": self.a, "b": self.b, "candidates": self.candidates}
        origins = {role: each.origin for role, each in main.items() if each is not None}
        return origins | dict(self.other_inputs)

    @property
    def given(self) -> list[str]:
        """The keywords of the inputs beside the networks."""
        named = self.other_inputs
        return [role for role in INPUTS if role in named or getattr(self, role, None) is not None]

    @cached_property
    def constraints(self) -> Constraints:
        """The edits, by node number."""
        return self.imposed or resolve_edits(self.a, self.b, self.candidates, self.edits)

    def with_edits(self, edits: Sequence[Edit]) -> "Problem":
        return replace(self, edits=tuple(edits), imposed=None)

    def without_identity(self) -> "Problem":
        """With every pair of equal names pruned, unless it is pinned."""
        shared = tuple(self.a.names[self.b.locate(self.a.names) >= 0])
        return self.with_edits((Edit("prune", shared, shared), *self.edits))

    def with_candidates(self, candidates: Candidates | None) -> "Problem":
        """The same graphs and constraints over another L."""
        # A prune by score refers to the user's scores, not to the new ones.
        return replace(self, candidates=candidates, imposed=self.constraints)
