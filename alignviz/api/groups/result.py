"""The groups that users hold."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.networks import Grouping, Networks, PairRun, Two
from ...model.settings import Settings
from ..alignment import Alignment
from .accuracy import accuracy
from .edges import SharedEdges
from .members import Members
from .two import alignment_of

# Of a member's probability, the part that must hang on a choice for the choice to be named.
_OPEN = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Groups:
    """Groups of corresponding nodes. Get them from `alignviz.group`."""

    networks: Networks
    settings: Settings
    grouping: Grouping
    seconds: Mapping[str, float] = field(default_factory=dict)
    stopped: bool = False
    """Whether Stop or the time limit cut the run short, so that a repeat may differ."""

    @cached_property
    def members(self) -> Members:
        return Members(self.networks, self.grouping)

    @cached_property
    def shared(self) -> SharedEdges:
        return SharedEdges(self.members)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each member: `group`, `network`, `node` and `probability`.

        A group has the name that its pin gave it, or else the commonest among its members.
        """
        members = self.members
        nodes = members.in_order
        table = members.describe(nodes).assign(probability=self.grouping.chances[nodes])
        table.insert(0, "group", pd.Series(members.names[members.group_of[nodes]], dtype=object))
        return table

    @property
    def alone(self) -> pd.DataFrame:
        """The nodes that are in no group: `network` and `node`."""
        return self.members.describe(np.flatnonzero(self.members.group_of < 0))

    def by_network(self) -> pd.DataFrame:
        """A row for each group and a column for each network, with the members' names as text."""
        text = self.table.assign(node=self.table["node"].map(str))
        cells = text.groupby(["group", "network"])["node"].agg(", ".join).unstack(fill_value="")
        rows = pd.Index(self.members.names, object, name="group")
        return cells.reindex(rows, columns=[*self.networks.names], fill_value="")

    def runners_up(self, network: Hashable, node: Hashable) -> pd.DataFrame:
        """The other groups that a node might be in, likeliest first: `group` and `probability`.

        Where the other is a node that is alone too, `group` is that node's name.
        """
        others, chances = self.members.runners_up(self.networks.locate(network, node))
        names = pd.Series(self.members.names_by(others), dtype=object)
        return pd.DataFrame({"group": names, "probability": chances})

    def questions(self) -> pd.DataFrame:
        """The nodes to review, in the order in which an answer corrects most.

        Columns: `network`, `node`, `group` (its own, or else its likeliest) and `probability`.
        """
        nodes, others, chances = self.members.questions
        names = pd.Series(self.members.names_by(others), dtype=object)
        return self.members.describe(nodes).assign(group=names, probability=chances)

    def edges(self) -> pd.DataFrame:
        """A row for each edge between two groups, with its weight in each network.

        Columns: `source` and `target`; `type`, if all the networks have types; `networks`, how
        many have the edge; `core`, whether all do; `only_in`, the network if one has it and
        another could; `trend`, the weight gained from one network to the next on a fitted line;
        and NAME`_weight` for each network. A weight is 0 where the network has both groups and no
        edge, and missing where it lacks one. Copies' edges are summed.
        """
        return self.shared.table()

    def agreement(self) -> pd.DataFrame:
        """For each two networks: of the edges between groups that both have members of, and that
        either network has, the share that both have."""
        names = [*self.networks.names]
        return pd.DataFrame(self.shared.agreement, names, names)

    def components(self, networks: int | None = None) -> pd.Series:
        """Each group's component in the graph of the edges that so many `networks` have.

        1 is the largest, and 0 is none. By default an edge needs more than half of the networks.
        """
        labels = self.shared.components(networks or self.shared.majority)
        return pd.Series(labels + 1, pd.Index(self.members.names, object), name="component")

    def pair(self, a: Hashable, b: Hashable) -> Alignment:
        """Two of the networks as an `Alignment`, whose pairs all share a group."""
        two = self.networks.number(a), self.networks.number(b)
        if two[0] == two[1]:
            raise InputError(f"Both networks are {a}. Choose two different ones.")
        return alignment_of(self.networks, self.grouping, self.settings, two)

    def runs_for(self, settings: Settings) -> Mapping[Two, PairRun]:
        """Its runs on pairs of networks, if these settings would repeat them."""
        free: Any = dict.fromkeys(("min_probability", "threads", "ranks", "time_limit"))
        now, then = (replace(each, **free).resolved(False) for each in (settings, self.settings))
        return self.grouping.runs if now == then else {}

    @cached_property
    def metrics(self) -> dict[str, float]:
        """`groups`, `members`, `complete` (groups with every network), `expected_right` (members)
        and `core_edges`. With a truth, also `precision`, `recall` and `f1`, over the pairs of
        nodes that share a group and are of different networks."""
        members, truth = self.members, self.networks.truth
        return {
            "groups": len(members.names),
            "members": len(members.in_order),
            "complete": int(members.sizes.all(axis=1).sum()),
            "expected_right": float(self.grouping.chances.sum()),
            "core_edges": int(self.shared.is_core.sum()),
            **(
                {} if truth is None else accuracy(members.group_of, truth, self.networks.network_of)
            ),
        }

    @property
    def open_choice(self) -> str | None:
        """A sentence, if many members depend on a choice such as that of a mirror image."""
        if not (count := np.count_nonzero(self.grouping.hanging > _OPEN)):
            return None
        return (
            f"{count:,} members depend on a choice between alignments that fit about equally "
            "well, such as which side is left. All the networks were put on what seems the same "
            "side, and the probabilities allow for the doubt. Pin one such group to settle it."
        )

    @property
    def notices(self) -> tuple[str, ...]:
        """What the readers and the method had to say."""
        read = [f"{o.name}: {notice}" for o in self.networks.origins for notice in o.notices]
        return (*read, *self.grouping.notices, *filter(None, [self.open_choice]))

    def summary(self) -> dict[str, Any]:
        """Plain values: what `--json` prints."""
        graphs = zip(self.networks.names, self.networks.graphs, strict=True)
        return {
            **self.metrics,
            "networks": {name: {"nodes": g.n_nodes, "edges": g.n_edges} for name, g in graphs},
            "pairs_aligned": len(self.grouping.runs),
            "one_per_network": self.networks.one_per_network,
            "open_choice": self.open_choice is not None,
            "stopped": self.stopped,
            "settings": self.settings.given(),
            "notices": list(self.notices),
            "seconds": dict(self.seconds),
        }

    def headline(self) -> str:
        """The main figures in one sentence."""
        text = (
            "{groups:,} groups with {members:,} members, of which {expected_right:,.0f} are "
            "expected to be right; {complete:,} groups and {core_edges:,} edges are in every "
            "network"
        )
        text += "; precision {precision:.3f}, recall {recall:.3f}" * ("f1" in self.metrics)
        return text.format(**self.metrics) + " (stopped early)" * self.stopped

    def __repr__(self) -> str:
        return f"<Groups of {len(self.networks):,} networks: {self.headline()}>"

    def _repr_html_(self) -> str:
        choice = f"<br>{escape(self.open_choice)}" if self.open_choice else ""
        return (
            f"<div class='tex2jax_ignore mathjax_ignore'><p><b>{escape(self.headline())}</b>"
            f"{choice}</p>{self.by_network().to_html(max_rows=10, border=0)}</div>"
        )
