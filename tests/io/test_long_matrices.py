import hashlib

import numpy as np
import pytest
from scipy import io, sparse

from alignviz.errors import InputError
from alignviz.io.candidates import read_candidates
from alignviz.io.formats.matrices import coordinates
from alignviz.io.networks import read_graph
from alignviz.io.text.source import Upload
from alignviz.model.graph import Graph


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
