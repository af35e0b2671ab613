"""What SSSOM and the Alignment format share: pairs that are each said to be related somehow."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple
from urllib.parse import unquote

import numpy as np

from ....model.decisions import INEXACT, Answer, Decision
from ...links import Links, ends_of
from ...names.iris import PLAIN_NAMES
from ...names.resolve import Resolver
from ...reading import Reading, count

Meaning = Literal[Answer, "close", "other"]
UNSPECIFIED = "semapv:UnspecifiedMatching"
# What an input takes beside its pairs.
_ALSO = {"pin": INEXACT, "forbid": ("no partner",)}


class Mapping(NamedTuple):
    subject: str
    object: str
    """One of the two is empty if the other has no partner."""
    relation: str
    """As the file has it."""
    meaning: Meaning
    confidence: float
    """NaN if it is not given."""
    line: int
    justification: str = ""
    """Empty if a person made it."""
    author: str = ""
    time: str = ""
    note: str = ""
    change: str = ""
    labels: tuple[str, str] = ("", "")

    def decision(self) -> Decision:
        assert self.meaning != "other"
        return Decision(
            plain_name(self.subject) or None, plain_name(self.object) or None,
            "exact" if self.meaning == "close" else self.meaning,
            self.author, self.time, self.note, "", self.change, self.justification,
            self.confidence if np.isfinite(self.confidence) else None, self.labels,
        )  # fmt: skip


def links_of_mappings(mappings: Sequence[Mapping], resolver: Resolver) -> Links:
    """Those that say what this input is for: that two nodes are one, or for prunes, are not."""
    reading, denied = resolver.reading, set[tuple[str, str]]()
    if reading.role == "forbid":
        wanted = {"wrong"}
    else:
        has_exact = any(each.meaning == "exact" for each in mappings)
        wanted = {"exact"} if has_exact and reading.role != "candidates" else {"exact", "close"}
        denied = _denied(mappings, resolver)
    kept: dict[tuple[int, str, str], Mapping] = {}
    taken, dropped = [], Counter[str]()
    for each in mappings:
        if each.meaning in wanted and each[:2] not in denied:
            # A row gives one mapping for its author and another for its reviewer.
            kept.setdefault((each.line, each.subject, each.object), each)
        elif each.meaning not in _ALSO.get(reading.role, ()):
            dropped[each.relation if each.meaning not in wanted else "negated elsewhere"] += 1
            continue
        taken.append(each)
    if reading.role in _ALSO:
        reading.decisions = [each.decision() for each in taken]
    what = "differ" if reading.role == "forbid" else "are the same"
    note_left_out(reading, dropped, f"not saying that two terms {what}")
    return _links(list(kept.values()), reading)


def note_left_out(reading: Reading, relations: Counter[str], why: str) -> None:
    if relations:
        listed = ", ".join(f"{name[:60]} ({times:,})" for name, times in relations.most_common(5))
        reading.note(f"Left out {count(relations.total(), 'mapping')} {why}: {listed}.")


def plain_name(name: str) -> str:
    """The name itself, if alignviz made an IRI of it."""
    for stem in PLAIN_NAMES.values():
        if name.startswith(stem):
            return unquote(name.removeprefix(stem))
    return name


def _denied(mappings: Sequence[Mapping], resolver: Resolver) -> set[tuple[str, str]]:
    """A negation holds both ways, unless the networks share its names and so each way is a pair."""

    def is_pair(one: str, other: str) -> bool:
        return resolver.a.knows(plain_name(one)) and resolver.b.knows(plain_name(other))

    denied = {each[:2] for each in mappings if each.meaning == "wrong"}
    return denied | {(y, x) for x, y in denied if not (is_pair(x, y) and is_pair(y, x))}


def _links(kept: Sequence[Mapping], reading: Reading) -> Links:
    left, right = (ends_of(plain_name(each[side]) for each in kept) for side in (0, 1))  # type: ignore[arg-type]
    links = Links(
        left, right, lines=np.array([each.line for each in kept], np.int32), score_kind="similarity"
    )
    scores = np.array([each.confidence for each in kept])
    unscored = np.isnan(scores)
    if unscored.all() or reading.role != "candidates":
        return links
    if unscored.any():
        reading.note(f"Gave a score of 1 to {count(unscored.sum(), 'mapping')} with no confidence.")
    return replace(links, scores=np.where(unscored, 1.0, scores))
