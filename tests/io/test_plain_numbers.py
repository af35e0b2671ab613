import hashlib
from decimal import Decimal

import numpy as np
import pytest
from scipy import io, sparse

from alignviz.errors import InputError
from alignviz.io.candidates import read_candidates
from alignviz.io.formats.matrices import coordinates
from alignviz.io.formats.matrices.plain_numbers import parse
from alignviz.io.networks import read_graph
from alignviz.io.text.blocks import Block
from alignviz.io.text.source import Upload
from alignviz.model.graph import Graph


def parsed(text):
    return parse(Block(5, text.encode()), range(1, 10), range(1, 10))


@pytest.mark.parametrize("style", [".0f", ".3f", ".11f", ".6e", ".9E", "", ".17g", ".18e"])
def test_plain_lines_give_exactly_what_float_gives(style):
    texts = [format(value, style) for value in 10 ** np.random.default_rng(0).uniform(-3, 3, 500)]
    rows, cols, values, last = parsed("".join(f"  9\t1 {text} \r\n" for text in texts))
    assert values.tolist() == [float(text) for text in texts]
    assert (set(rows), set(cols), list(last)) == ({8}, {0}, [504])


def test_digits_near_a_tie_are_rounded_as_float_does_or_left_to_the_full_reader():
    rng, read = np.random.default_rng(0), 0
    for value in np.r_[10 ** rng.uniform(-3, 18, 3000), 2.0 ** np.arange(-9, 60)].tolist():
        for towards in (0, np.inf):
            tie = (Decimal(value) + Decimal(np.nextafter(value, towards))) / 2
            text = format(tie, ".18e")
            if found := parsed(f"1 1 {text}\n"):
                assert found[2][0] == float(text)
                read += 1
    assert read > 4000
    assert parsed(f"1 1 {2**53 + 1}\n") is None


@pytest.mark.parametrize(
    "line",
    ["", "% note", "1 2", "1 2 3 4", "0 2 1", "1 10 1", "1 2.5", "1 2 1,5", "1 2 -1", "1 2 nan",
     "1 2 1e", "1 2 1e-400", "1 2 1e400", "1 2 1.2.3", "1 2 .", "1 2 0.12345678901234567891",
     "1 2 18446744073709551617", "18446744073709551617 2 1", "1 2 1e18446744073709551616"],
)  # fmt: skip
def test_any_other_line_is_left_to_the_full_reader(line):
    assert parsed(f"1 1 1\n{line}\n2 2 2\n") is None


@pytest.mark.parametrize("reserved", [1000, 10**6])
def test_a_long_matrix_reads_as_scipy_wrote_it(tmp_path, monkeypatch, reserved):
    monkeypatch.setattr(coordinates, "_MOST_RESERVED", reserved)
    matrix = sparse.csr_array(np.random.default_rng(0).uniform(0.01, 1, (700, 700)))
    matrix.data[300_000] = 1e-30
    io.mmwrite(tmp_path / "l.mtx", matrix)
    graph = Graph.from_edges([str(n) for n in range(1, 701)], [0], [1])
    candidates = read_candidates(tmp_path / "l.mtx", graph, graph)
    assert (candidates.pattern.matrix(candidates.weights) != matrix).nnz == 0
    assert candidates.origin.sha256 == hashlib.sha256((tmp_path / "l.mtx").read_bytes()).hexdigest()


@pytest.mark.parametrize("bad", [3, 400_000])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_mistake_in_a_long_matrix_is_reported_at_its_line(bad, end):
    lines = ["%%MatrixMarket matrix coordinate real general", "9 9 500000", *["1 2 1"] * 500_000]
    lines[bad - 1] = "1 10 1"
    with pytest.raises(InputError, match=f"line {bad}:"):
        read_graph(Upload("a.mtx", end.join(lines).encode()), "a")
