"""What SSSOM and the Alignment format share: pairs that are each said to be related somehow."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple
from urllib.parse import unquote

import numpy as np

from ...links import Links, ends_of
from ...names.iris import PLAIN_NAMES
from ...reading import Reading, count

Meaning = Literal["same", "close", "different", "other"]


class Mapping(NamedTuple):
    subject: str
    object: str
    relation: str
    """As the file has it."""
    meaning: Meaning
    confidence: float
    """NaN if it is not given."""
    line: int


def links_of_mappings(mappings: Sequence[Mapping], reading: Reading) -> Links:
    """Those that say what this input is for: that two nodes are one, or for prunes, are not."""
    present = {each.meaning for each in mappings}
    wanted = (
        {"same", "close"} if reading.role == "candidates" or "same" not in present else {"same"}
    )
    denied = {each[:2] for each in mappings if each.meaning == "different"}
    if reading.role == "forbid" and denied:
        wanted, denied = {"different"}, set()
    kept, dropped = [], Counter[str]()
    for each in mappings:
        if each.meaning in wanted and each[:2] not in denied:
            kept.append(each)
        else:
            dropped[each.relation if each.meaning not in wanted else "negated elsewhere"] += 1
    if dropped:
        listed = ", ".join(
            f"{relation[:60]} ({times:,})" for relation, times in dropped.most_common(5)
        )
        what = "differ" if "different" in wanted else "are the same"
        reading.note(
            f"Left out {count(dropped.total(), 'mapping')} not saying that two terms {what}: "
            f"{listed}."
        )
    left, right = (ends_of(_plain(each[side]) for each in kept) for side in (0, 1))  # type: ignore[arg-type]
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


def _plain(name: str) -> str:
    """The name itself, if alignviz made an IRI of it."""
    for stem in PLAIN_NAMES.values():
        if name.startswith(stem):
            return unquote(name.removeprefix(stem))
    return name
