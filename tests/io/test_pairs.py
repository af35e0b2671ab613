import io

import numpy as np
import pandas as pd
import pytest

from alignviz.io.factors import read_factors

from .helpers import A, B, chain_of, pairs, refusal, upload

EXPECTED = [("MOT1", "tea"), ("TOP2", "top2a")]


@pytest.mark.parametrize(
    "source",
    [
        "MOT1 tea\nTOP2 top2a\n",
        "tea MOT1\ntop2a TOP2\n",
        "G1\tG2\nMOT1\ttea\nTOP2\ttop2a\n",
        "a,b,weight,conserved\nMOT1,tea,,3\nTOP2,top2a,nan,1\n",
        "MOT1\ttea\nBRR2\t-\ncafé\t\nTOP2\ttop2a\nMOT1\ttea\n",
        dict(EXPECTED) | {"BRR2": None},
        EXPECTED,
        np.array(EXPECTED),
        pd.DataFrame(EXPECTED, columns=["a", "b"]).assign(weight=np.nan),
        pd.Series(dict(EXPECTED)),
    ],
)
def test_forms(source):
    assert pairs(source) == EXPECTED


@pytest.mark.parametrize("content", ["", "a\tb\n", "a,b\n", "# none yet\n", {}])
def test_no_pins(content):
    assert pairs(content, "pin") == pairs(content, "forbid") == []


def test_nodes_called_a_and_b():
    both = chain_of(list("abc"))
    assert pairs("a\tb\na\tb\nc\tc\n", a=both, b=both) == [("a", "b"), ("c", "c")]
    assert pairs("a b\nc c\n", a=both, b=both) == [("a", "b"), ("c", "c")]


def test_tuples_and_numbers_as_nodes():
    grid, numbers = chain_of([(0, 0), (0, 1)]), chain_of([5, 6])
    assert pairs({(0, 1): 5}, a=grid, b=numbers) == [((0, 1), 5)]
    assert pairs("(0, 1)\t5\n", a=grid, b=numbers) == [((0, 1), 5)]


def test_pins_and_a_start_may_not_share_a_node():
    content = "TOP2 tea\nMOT1 btaf1\nBRR2 tea\n"
    assert len(pairs(content, "forbid")) == len(pairs(content, "truth")) == 3
    for role in ("pin", "start"):
        message = refusal(pairs, content, role)
        assert (
            "line 3: 'tea' of B is paired with 'BRR2', and already with 'TOP2' on line 1" in message
        )


def test_unknown_names():
    content = "TOP2 tea\nMOT9 btaf1\n"
    assert "line 2: 'MOT9' is not a node of A" in refusal(pairs, content, "pin")
    for role in ("forbid", "truth", "start", "pairs"):
        assert pairs(content, role) == [("TOP2", "tea")]


LEFT, RIGHT = np.arange(8.0).reshape(4, 2), np.arange(10.0).reshape(5, 2) / 4


def test_factors_in_every_form():
    frames = pd.DataFrame(LEFT, A.names)[::-1], pd.DataFrame(RIGHT, B.names)
    archive = io.BytesIO()
    np.savez(archive, b=RIGHT, a=LEFT)
    table = pd.concat(frames, keys=["a", "b"], names=["side", "node"]).to_csv()
    for source in (
        (LEFT, RIGHT.tolist()),
        frames,
        [upload(frame.to_csv()) for frame in frames],
        [upload(pd.DataFrame(each).to_csv(index=False, header=False)) for each in (LEFT, RIGHT)],
        upload(archive.getvalue()),
        upload(table),
    ):
        left, right, _ = read_factors(source, A, B)
        assert np.array_equal(left, LEFT)
        assert np.array_equal(right, RIGHT)


@pytest.mark.parametrize(
    ("source", "part"),
    [
        ((RIGHT, LEFT), "each of the 4 nodes"),
        ((LEFT, RIGHT[:, 0]), "2 columns"),
        ((LEFT * np.nan, RIGHT), "NaN"),
        (LEFT, "a pair"),
        (upload("a TOP2 1\nc tea 1\n"), "line 2"),
    ],
)
def test_unusable_factors(source, part):
    assert part in refusal(read_factors, source, A, B)
