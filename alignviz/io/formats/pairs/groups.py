"""Groups of orthologues, in which each member of one species is paired with each of the other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...links import Ends, Links, ends_of, joined
from ...text.table import Table

_BYTES_PER_PAIR = 20


class Group(NamedTuple):
    line: int
    left: dict[str, float]
    """Each member, with how surely it belongs."""
    right: dict[str, float]


def pairs_of_groups(groups: Sequence[Group], table: Table) -> Links:
    """A pair's score is the product of its members'."""
    sizes = [len(group.left) * len(group.right) for group in groups]
    table.text.file.require_room(_BYTES_PER_PAIR * sum(sizes))
    ends, scores = [], np.ones(sum(sizes))
    for is_left in (True, False):
        members = [group.left if is_left else group.right for group in groups]
        starts = np.cumsum([0, *map(len, members)]).tolist()
        places = joined(
            (
                start + np.indices((len(group.left), len(group.right)))[1 - is_left].ravel()
                for start, group in zip(starts, groups, strict=False)
            ),
            np.int64,
        )
        listed = ends_of(name for each in members for name in each)
        ends.append(Ends(listed.names, listed.codes[places]))
        scores *= np.array([score for each in members for score in each.values()])[places]
    lines = np.repeat(np.array([group.line for group in groups], np.int32), sizes)
    return Links(ends[0], ends[1], scores, lines, score_kind="similarity")
