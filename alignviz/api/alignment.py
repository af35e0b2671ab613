"""The result that users hold."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..model.arrays import Floats, Ids, invert
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..objective.metrics import DESCRIPTIONS, Metrics, label_components, measure
from ..objective.worth import conserved_edges
from ..runtime.control import TracePoint
from .alternatives import runners_up
from .columns import all_columns, shown_columns
from .decision_table import decisions_table
from .differences import differing_edges, edges_table, rewired_nodes
from .findings.annotation import annotation_of, usual_heading
from .findings.modules import enriched_terms, label_modules, modules_table
from .findings.significance import p_values
from .findings.transfer import Transfer
from .questions import questions, with_waiting_first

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
        shared = *self.conserved, self.component_of
        return measure(self.problem, self.mate, self.settings, bound, probabilities, shared)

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
    def module_of(self) -> Ids:
        """Each A node's module, 0 being the largest; -1 if it conserves no edge."""
        return label_modules(self)

    @cached_property
    def module_p_values(self) -> Floats:
        """In the order of the numbers in `module_of`."""
        return p_values(self)

    @cached_property
    def as_solved(self) -> Problem:
        return self.problem.without_identity() if self.settings.exclude_identity else self.problem

    @cached_property
    def shown_pairs(self) -> pd.DataFrame:
        """`pairs` as people are shown it: after `infer`, without `confidence`."""
        return shown_columns(self)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """A row for each matched pair, in the order of A's nodes and indexed by their numbers.

        `conserved` counts the pair's conserved edges. `confidence` is the objective lost by the
        best single change of its partner: a margin, not a probability. `twin` says that one of
        the two nodes has the same neighbours as another. `component` counts from 1, the largest,
        and is 0 for a pair that conserves no edge. After `infer`, go by the last column,
        `probability`.
        """
        return all_columns(self)

    @property
    def unmatched(self) -> tuple[list[Hashable], list[Hashable]]:
        """The nodes of A, and of B, that have no partner."""
        a, b = self.problem.a, self.problem.b
        return list(a.names[self.mate < 0]), list(b.names[invert(self.mate, b.n_nodes) < 0])

    def runners_up(self, node: Hashable, count: int = 5) -> pd.DataFrame:
        """The next best partners for a node of A, best first.

        Columns: `b`, `weight`, `conserved` (the edges that the pair would conserve), `loss` (the
        objective lost by changing to it) and `taken_by` (its present partner, or None). After
        `infer` the order is by a last column, `probability`, and a further row whose `b` is None
        stands for having no partner.
        """
        return runners_up(self, _number(self.problem.a, node, "a"), count)

    def explain(self, a: Hashable, b: Hashable | None = None) -> pd.Series:
        """After `infer`: the log-odds of a pair against no partner, split by evidence.

        `b` is any node in `runners_up(a)`, and by default the partner of `a`.
        """
        inference = self.solution.inference
        if inference is None:
            raise InputError(f"Method {self.method} weighs no evidence. Use method infer.")
        if inference.log_odds is None:
            raise InputError("This run's evidence was not kept. Repeat the run.")
        row = _number(self.problem.a, a, "a")
        col = self.mate[row] if b is None else _number(self.problem.b, b, "b")
        (place,) = inference.probabilities.pattern.find(np.array([row]), np.array([col]))
        if place < 0:
            what = f"{a!r} has no partner" if b is None else f"{b!r} is too unlikely for {a!r}"
            raise InputError(f"There is nothing to explain: {what}. Give a node from runners_up.")
        names = pd.Index([each.name for each in inference.evidence], name="evidence")
        return pd.Series(inference.log_odds[place], names, float, "log_odds")

    @cached_property
    def rival(self) -> "Alignment | None":
        """After `infer`: a quite different alignment that fits nearly as well, if there is one."""
        inference = self.solution.inference
        if inference is None or inference.rival is None:
            return None
        solution = Solution(inference.rival, plan="The rival of an inferred alignment")
        scoring = self.settings.for_scoring(self.problem.candidates is not None)
        return Alignment(self.problem, scoring, solution, imported=True)

    def questions(self) -> pd.DataFrame:
        """The nodes of A to review, in the order in which an answer corrects most.

        Columns: `a`, `b` (its partner, or else its likeliest) and, after `infer`, `probability`;
        after other methods, `confidence`. Nodes that are pinned or pruned whole are left out,
        except that earlier decisions come first if they conflict or their nodes have changed.
        """
        return with_waiting_first(questions(self), self)

    def decisions(self) -> pd.DataFrame:
        """People's answers, with a row for each, and what became of those that were read in.

        Columns: `a`, `b`, `answer`, `author`, `time`, `note`, `status`, `change`, `conflict`
        (a number that its sides share), `source`, `a_label` and `b_label`.
        """
        return decisions_table(self.problem)

    def edges(self) -> pd.DataFrame:
        """Every edge between matched nodes, in either network, with its weight in each.

        Columns: `a_source`, `a_target`, `b_source`, `b_target`, `type` (empty unless both
        networks have edge types), `a_weight` and `b_weight` (0 on a side that lacks the edge) and
        `only_in` (A, B or empty). After `infer`, `probability` is the product of the two pairs'.
        """
        return edges_table(self)

    def differences(self) -> pd.DataFrame:
        """The edges between matched nodes that only one network has.

        Columns: `only_in` (A or B), `a_source`, `a_target`, `b_source`, `b_target` and `weight`.
        After `infer`, `probability` is the product of those of the two pairs. If both networks
        have edge types, each type is an edge of its own, and the last column is `type`.
        """
        return differing_edges(self)

    def rewired(self) -> pd.DataFrame:
        """The pairs that have such edges, the most rewired first.

        Columns: `a`, `b`, the counts `conserved`, `only_a` and `only_b`, and `rewiring`: the
        one-sided edges as a share of all three and one more. After `infer`, also `probability`.
        """
        return rewired_nodes(self)

    def modules(self, column: str | None = None) -> pd.DataFrame:
        """The communities of the conserved graph, the most significant first.

        Columns: `module` (1 is the largest), `pairs`, the edges `conserved`, `only_a` and `only_b`,
        after `infer` the mean `probability`, `p_value`, the `terms` that are enriched in `column`,
        and `a_nodes` and `b_nodes`, which list the partners in one order, between bars.
        `p_value` allows for the search and for the number of modules.

        `column` is by default that of `check`, or else the first in which nodes share terms.
        """
        has_terms = column is not None or usual_heading(self) is not None
        return modules_table(self, self.terms(column) if has_terms else None)

    def terms(self, column: str | None = None) -> pd.DataFrame:
        """The terms of `column` that are enriched in the significant modules, both at 0.05.

        Columns: `module`, `term`, the `pairs` of the module that have it, its `module_pairs` with
        any term, `all_pairs` that have it, `fold` and `p_value`, after Bonferroni's correction.
        """
        return enriched_terms(self, annotation_of(self, column))

    def transfer(self, column: str | None = None) -> pd.DataFrame:
        """The values of `column` carried to the partners that have none, the likeliest first.

        Columns: `network` and `node` of the receiver, `value`, `partner`, the `probability` of
        the value, `pair_probability`, and the direction's `accuracy` as in `transfer_accuracy`.
        If `infer` had the column as evidence, this aligns the networks once more.
        """
        return self._transfer(column).table()

    def transfer_accuracy(self, column: str | None = None) -> pd.DataFrame:
        """How often a carried value is right, where both partners have some.

        Columns: the receiving `network`, the `nodes` and `values` tested, `accuracy`, `by_chance`
        (with random partners) and `hidden`: whether the column was evidence, so that the tested
        nodes' values were hidden from a second alignment.
        """
        return self._transfer(column).accuracy()

    def _transfer(self, column: str | None) -> Transfer:
        annotation = annotation_of(self, column)
        if annotation.heading not in self._transfers:
            self._transfers[annotation.heading] = Transfer(self, annotation)
        return self._transfers[annotation.heading]

    @cached_property
    def _transfers(self) -> dict[str, Transfer]:
        return {}

    @cached_property
    def check(self) -> dict[str, Any] | None:
        """With the setting `check`: `column`, `pairs`, `agreement`, `shuffled` and `p_value`."""
        if not self.settings.check:
            return None
        from .check import check

        return check(self.problem, self.mate, self.settings.check)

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
        inference = self.solution.inference
        return {
            "method": self.method,
            "plan": self.plan,
            **self.metrics,
            "evidence": inference and [each._asdict() for each in inference.evidence],
            "rival": self.rival is not None,
            "check": self.check,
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
        if metrics.expected_right is not None:
            text = (
                f"{metrics.matched:,} pairs, of which {metrics.expected_right:,.0f} are expected "
                f"to be right; {metrics.conserved_edges:,} conserved edges (EC {metrics.ec:.3f})"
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
        trust = "probability" if "probability" in self.shown_pairs else "confidence"
        doubtful = self.shown_pairs.nsmallest(5, trust).to_html(index=False, border=0)
        rows = "".join(
            f"<tr title='{escape(DESCRIPTIONS[name][1])}'><td>{DESCRIPTIONS[name][0]}</td>"
            f"<td>{round(value, 4):,}</td></tr>"
            for name, value in self.metrics.items()
            if value is not None
        )
        return (
            f"<div class='tex2jax_ignore mathjax_ignore'><p><b>{escape(self.headline())}</b><br>"
            f"{escape(self.plan)}</p><div style='display:flex;gap:3em;align-items:start'>"
            f"<table>{rows}</table><div><p>Most doubtful pairs</p>{doubtful}</div></div></div>"
        )


def _number(graph: Graph, node: Hashable, side: str) -> int:
    (number,) = graph.locate([node])
    if number < 0:
        raise InputError(
            f"{node!r} is not a node of {side.upper()}. Give a name from the `{side}` column."
        )
    return int(number)
