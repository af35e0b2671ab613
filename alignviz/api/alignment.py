"""The result that users hold."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..model.arrays import Ids, invert
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..objective import margins
from ..objective.metrics import DESCRIPTIONS, Metrics, conserved_edges, label_components, measure
from ..runtime.control import TracePoint

if TYPE_CHECKING:
    import networkx as nx

    from ..methods.nsd.similarity import Similarity


@dataclass(frozen=True, eq=False, repr=False)
class Alignment:
    """A one-to-one alignment of A to B. Get one from `alignviz.align` or `alignviz.score`."""

    problem: Problem
    settings: Settings
    """Resolved: every parameter that had an effect is set."""
    solution: Solution
    trace: tuple[TracePoint, ...] = ()
    seconds: Mapping[str, float] = field(default_factory=dict)
    stopped: bool = False
    """Whether Stop or the time limit cut the run short, so that a repeat may differ."""
    imported: bool = False
    """Whether the pairs were brought by the user, and only scored here."""

    @property
    def mate(self) -> Ids:
        return self.solution.mate

    @property
    def method(self) -> str:
        return "imported" if self.imported else self.settings.method

    @property
    def plan(self) -> str:
        """One line on what was run."""
        return self.solution.plan

    @property
    def similarity(self) -> "Similarity | None":
        """NSD's factored similarity, if NSD ran."""
        return self.solution.similarity

    @property
    def notices(self) -> tuple[str, ...]:
        """What the readers and the method had to say."""
        origins = self.problem.origins.values()
        read = [f"{origin.name}: {notice}" for origin in origins for notice in origin.notices]
        return (*read, *self.solution.notices)

    @cached_property
    def metrics(self) -> Metrics:
        inference, bound = self.solution.inference, self.solution.upper_bound
        probabilities = inference.probabilities if inference else None
        return measure(self.problem, self.mate, self.settings, bound, probabilities)

    @cached_property
    def mapping(self) -> dict[Hashable, Hashable]:
        """A's names to B's names."""
        rows = np.flatnonzero(self.mate >= 0)
        names_a, names_b = self.problem.a.names, self.problem.b.names
        return dict(zip(names_a[rows], names_b[self.mate[rows]], strict=True))

    @cached_property
    def conserved(self) -> tuple[Ids, Ids]:
        """The edges of the alignment graph, as numbers of A's nodes."""
        return conserved_edges(self.problem, self.mate)

    @cached_property
    def component_of(self) -> Ids:
        """Each A node's component, 0 being the largest; -1 if it conserves no edge."""
        return label_components(self.problem.a.n_nodes, *self.conserved)

    @cached_property
    def _as_solved(self) -> Problem:
        return self.problem.without_identity() if self.settings.exclude_identity else self.problem

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """A row for each matched pair, in the order of A's nodes and indexed by their numbers.

        `conserved` counts the pair's conserved edges. `confidence` is the objective lost by the
        best single change of its partner: a margin, not a probability. `twin` says that one of
        the two nodes has the same neighbours as another. `component` counts from 1, the largest,
        and is 0 for a pair that conserves no edge.
        """
        problem, rows = self.problem, np.flatnonzero(self.mate >= 0)
        cols, candidates = self.mate[rows], self.problem.candidates
        degrees = np.bincount(np.concatenate(self.conserved), minlength=problem.a.n_nodes)
        columns = {
            "a": pd.Series(problem.a.names[rows], rows, object),
            "b": pd.Series(problem.b.names[cols], rows, object),
            "weight": 0.0 if candidates is None else candidates.weights_of(rows, cols),
            "conserved": degrees[rows],
            "confidence": margins.margins(self._as_solved, self.mate, self.settings)[rows],
            "twin": margins.twins(problem.a)[rows] | margins.twins(problem.b)[cols],
            "pinned": problem.constraints.pins[rows] == cols,
            "component": self.component_of[rows] + 1,
        }
        return pd.DataFrame(columns, index=rows)

    @property
    def unmatched(self) -> tuple[list[Hashable], list[Hashable]]:
        """The nodes of A, and of B, that have no partner."""
        a, b = self.problem.a, self.problem.b
        return list(a.names[self.mate < 0]), list(b.names[invert(self.mate, b.n_nodes) < 0])

    def runners_up(self, node: Hashable, count: int = 5) -> pd.DataFrame:
        """The next best partners for a node of A, best first.

        Columns: `b`, `weight`, `conserved` (the edges that the pair would conserve), `loss` (the
        objective lost by changing to it) and `taken_by` (its present partner, or None).
        """
        problem = self.problem
        row = int(problem.a.locate([node])[0])
        if row < 0:
            raise InputError(f"{node!r} is not a node of A. Give a name from the `a` column.")
        cols, conserved, loss = margins.alternatives(self._as_solved, self.mate, self.settings, row)
        best = np.lexsort((cols, -conserved, loss))[:count]
        cols, candidates = cols[best], problem.candidates
        owners = invert(self.mate, problem.b.n_nodes)[cols]
        rows = np.full(len(cols), row)
        return pd.DataFrame(
            {
                "b": pd.Series(problem.b.names[cols], dtype=object),
                "weight": 0.0 if candidates is None else candidates.weights_of(rows, cols),
                "conserved": conserved[best],
                "loss": loss[best],
                "taken_by": pd.Series(
                    np.where(owners < 0, np.array(None), problem.a.names[owners]), dtype=object
                ),
            }
        )

    def to_networkx(self) -> "nx.Graph":
        """The alignment graph: nodes are `(a, b)` pairs, and edges are the conserved ones."""
        import networkx as nx

        graph = nx.DiGraph() if self.problem.directed else nx.Graph()
        records = self.pairs.to_dict("index")
        nodes = {row: (record["a"], record["b"]) for row, record in records.items()}
        graph.add_nodes_from((nodes[row], record) for row, record in records.items())
        graph.add_edges_from((nodes[u], nodes[v]) for u, v in zip(*self.conserved, strict=True))
        return graph

    def summary(self) -> dict[str, Any]:
        """Plain values: what `--json` prints."""
        a, b, candidates = self.problem.a, self.problem.b, self.problem.candidates
        return {
            "method": self.method,
            "plan": self.plan,
            **self.metrics,
            "stopped": self.stopped,
            "graph_a": {"nodes": a.n_nodes, "edges": a.n_edges},
            "graph_b": {"nodes": b.n_nodes, "edges": b.n_edges},
            "candidates": 0 if candidates is None else len(candidates),
            "settings": self.settings.given(),
            "notices": list(self.notices),
            "seconds": dict.fromkeys(("read", "squares", "solve", "total"), 0.0) | {**self.seconds},
        }

    def headline(self) -> str:
        """The main figures in one sentence."""
        metrics = self.metrics
        text = (
            f"{metrics.matched:,} pairs, {metrics.conserved_edges:,} conserved edges "
            f"(EC {metrics.ec:.3f}, S³ {metrics.s3:.3f}), objective {metrics.objective:,.2f}"
        )
        if metrics.gap is not None:
            within = f"within {max(metrics.gap, 1e-4):.2%} of the best possible"
            text += ", " + (within if metrics.gap else "proven the best possible")
        if metrics.node_correctness is not None:
            text += f", {metrics.node_correctness:.1%} of nodes right"
        if self.stopped:
            text += " (stopped early)"
        return text

    def __repr__(self) -> str:
        return f"<Alignment ({self.method}): {self.headline()}>"

    def _repr_html_(self) -> str:
        doubtful = self.pairs.nsmallest(5, "confidence").to_html(index=False, border=0)
        rows = "".join(
            f"<tr title='{escape(DESCRIPTIONS[name][1])}'><td>{DESCRIPTIONS[name][0]}</td>"
            f"<td>{round(value, 4):,}</td></tr>"
            for name, value in self.metrics.items()
            if value is not None
        )
        return (
            f"<div class='tex2jax_ignore mathjax_ignore'><p><b>{escape(self.headline())}</b><br>"
            f"{escape(self.plan)}</p><div style='display:flex;gap:3em;align-items:start'>"
            f"<table>{rows}</table><div><p>Least confident pairs</p>{doubtful}</div></div></div>"
        )
