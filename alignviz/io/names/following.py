"""Finding what has become of a node that was named in an earlier version of a network."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from ...evidence.pairing import label_columns
from ...model.wording import listed
from .iris import local_name, namespace, obo_iri, short_forms
from .lookup import Lookup
from .titles import short_name, titles_of

_MOST_OPTIONS = 9


class Followed(NamedTuple):
    nodes: tuple[int, ...]
    change: str = ""
    """A clause that says what happened, if anything did."""
    is_sure: bool = True
    """False if a person must choose among `nodes`, or agree to the only one."""


class Follower:
    """By name first, then by what an ontology says replaces it, and last by label."""

    def __init__(self, lookup: Lookup, names: Iterable[Hashable]) -> None:
        """`names` are all that will be asked for."""
        self.graph, self._side = lookup.graph, lookup.title
        distinct = list(dict.fromkeys(names))
        self._nodes = dict(zip(distinct, lookup(distinct).tolist(), strict=True))
        self._titles, ontology = titles_of(self.graph), self.graph.ontology
        self._successors = ontology.successors if ontology else {}
        self._consider = ontology.consider if ontology else {}

    def knows(self, name: Hashable) -> bool:
        return self._nodes[name] >= 0 or self._former_id(name) is not None

    def as_written(self, name: Hashable) -> Hashable:
        """An id in the form that the network uses, even if it is no node."""
        forms = (each for each in short_forms(str(name)) if obo_iri(each) == name != each)
        return next(forms, name) if self.graph.origin.format == "obo" else name

    def follow(self, name: Hashable, label: str) -> Followed:
        node, shown = self._nodes[name], str(self.as_written(name))
        label = "" if label == shown else label
        was = short_name(shown, label)
        if (former := self._former_id(name)) is not None:
            return self._replaced(former, was)
        if node < 0:
            return self._relabelled(shown, label, was)
        if obo_iri(shown) != obo_iri(now := self.graph.labels[node]) and not (
            now in short_forms(shown) or shown in short_forms(now)
        ):
            return Followed((node,), f"{was} is now spelt {now}")
        title = self._titles[node]
        if not label or title == now or _folded(title) == _folded(label):
            return Followed((node,))
        change = f"{was} is now labelled {title}"
        # Ids are sometimes dealt out afresh, and then it is the label that tells.
        if others := self._by_title.get(_folded(label), [])[: _MOST_OPTIONS - 1]:
            return Followed(
                (node, *others), f"{change}, and {self._named(others)} has its label", False
            )
        return Followed((node,), change)

    def _former_id(self, name: Hashable) -> str | None:
        forms = (str(name), obo_iri(str(name)), str(self.as_written(name)))
        return next((each for each in forms if each in self._successors), None)

    def _replaced(self, former: str, was: str) -> Followed:
        nodes = self._present(self._successors[former])
        if len(nodes) == 1:
            return Followed(nodes, f"{was} was replaced by {self._named(nodes)}")
        if nodes:
            return Followed(nodes, f"{was} was split into {self._named(nodes)}", False)
        if nodes := self._present(self._consider.get(former, ())):
            return Followed(nodes, f"{was} is obsolete; consider {self._named(nodes)}", False)
        return Followed((), f"{was} is obsolete, and nothing in {self._side} replaces it")

    def _relabelled(self, name: str, label: str, was: str) -> Followed:
        """A name that is gone may live on as a label or a synonym, as a gene's old symbol does."""
        key = _folded(label or name)
        by_title = self._by_title.get(key, [])
        nodes = tuple(by_title or self._by_synonym.get(key, []))
        if not 0 < len(nodes) <= _MOST_OPTIONS:
            return Followed((), f"{was} is not in {self._side}")
        now = self.graph.labels[nodes[0]]
        # A term of some third ontology may well have the same label.
        is_kin = namespace(now) == namespace(name) or local_name(now) == local_name(name)
        if len(nodes) == 1 and is_kin and (by_title or not label):
            is_alike = local_name(now) == local_name(name)
            return Followed(nodes, f"{was} is now {now if is_alike else short_name(now)}")
        return Followed(nodes, f"{was} is gone, and may be {self._named(nodes, 'or')}", False)

    def _present(self, ids: Iterable[str]) -> tuple[int, ...]:
        return tuple(node for node in self.graph.locate(ids).tolist() if node >= 0)

    def _named(self, nodes: Iterable[int], joint: str = "and") -> str:
        return listed([short_name(self.graph.labels[x], self._titles[x]) for x in nodes], joint)

    @cached_property
    def _by_title(self) -> Mapping[str, list[int]]:
        labelled = self._titles != self.graph.labels
        return _grouped((title, at) for at, title in enumerate(self._titles) if labelled[at])

    @cached_property
    def _by_synonym(self) -> Mapping[str, list[int]]:
        return _grouped(
            (text, node)
            for column in label_columns(self.graph.attributes).values()
            for node, cell in enumerate(column)
            for text in cell.split("|")
        )


def _grouped(texts: Iterable[tuple[str, int]]) -> dict[str, list[int]]:
    nodes = defaultdict(list)
    for text, node in dict.fromkeys((_folded(text), node) for text, node in texts):
        nodes[text].append(node)
    return dict(nodes)


def _folded(label: str) -> str:
    return " ".join(label.casefold().replace("_", " ").split())
