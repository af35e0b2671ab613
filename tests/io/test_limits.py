"""Files that are damaged, too large, or meant to do harm."""

import bz2
import gzip
import io
import lzma
import os
import pickle
import random
import subprocess
import sys
import threading
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from alignviz.errors import InputError
from alignviz.io.networks import read_graph
from alignviz.io.options import READ_PARAMETERS, ReadOptions
from alignviz.model.settings import PARAMETERS

from .helpers import candidates, graph, nodes, pairs, refusal
from .test_candidates import SOURCES
from .test_databases import HUMAN, STRING, biogrid, mitab
from .test_formats import LEDA, MTX, written
from .test_mappings import ORTHOLOGUES, SSSOM, alignment, cell
from .test_round_trips import NUMBERED_WRITERS, WRITERS, random_graph
from .test_saved_forms import workbook, zipped

EDGES = "".join(f"n{i} n{i * 7 % 500}\n" for i in range(500)).encode()


def test_missing_files_and_folders(tmp_path):
    (tmp_path / "yeast.el").touch()
    assert "Did you mean 'yeast.el'?" in refusal(read_graph, tmp_path / "yaest.el", "a")
    assert "folder" in refusal(read_graph, tmp_path, "a")


def test_a_pipe_is_read_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[gzip.compress(EDGES)])
    writer.start()
    assert read_graph(tmp_path / "pipe", "a").n_nodes == 500
    writer.join()


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"x": data})]
)
def test_archives_cut_short_or_too_large(pack):
    assert "cut short" in refusal(graph, pack(EDGES)[:-30])
    large = pack(b"p q" + b" " * 1_100_000 + b"\n")
    assert "--max-file-mb" in refusal(graph, large, max_file_mb=1)
    assert graph(large, max_file_mb=2).n_edges == 1


def test_a_small_file_may_not_expand_without_end():
    megabyte = gzip.compress(b"#" + b" " * (2**20 - 2) + b"\n")
    assert "limit of 256 MB" in refusal(graph, gzip.compress(b"p q\n" * 20) + megabyte * 300)


def test_long_lines():
    content = b"p q\n" + b"x" * 2_200_000 + b" q\n"
    assert "line 2: the line is longer" in refusal(graph, content, max_line_mb=1)


@pytest.mark.parametrize(
    "content",
    [
        MTX + "2000000000 2000000000 1\n1 2 1\n",
        "2000000000 2000000000 1\n1 2 1\n",
        "*Vertices 2000000000\n",
        "LEDA.GRAPH\nstring\nint\n2000000000\n",
    ],
)
def test_declared_dimensions(content):
    assert "--max-nodes" in refusal(graph, content)


class Trap:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_no_pickle_is_loaded(tmp_path):
    trap = Trap(tmp_path / "ran")
    objects = np.array([trap], object)
    for content in (
        *(pickle.dumps(each, protocol) for each in (trap, [trap], {0: 1}) for protocol in range(5)),
        written(np.save, ..., objects),
        written(
            np.savez, ..., format="csr", shape=(1, 1), data=objects, indices=[0], indptr=[0, 1]
        ),
    ):
        assert "pickle" in refusal(graph, content)
    assert not (tmp_path / "ran").exists()


def test_npz_offsets_are_checked():
    arrays = {"data": [1], "indices": [10**9], "indptr": [0, 1, 1]}
    assert "cannot be read" in refusal(
        graph, written(np.savez, ..., format="csc", shape=(2, 2), **arrays)
    )


def test_no_entity_is_expanded(tmp_path):
    (tmp_path / "private").write_text("secret")
    for entity in ('"lol"', f'SYSTEM "{(tmp_path / "private").as_uri()}"'):
        content = f'<?xml version="1.0"?><!DOCTYPE g [<!ENTITY e {entity}>]><graphml>&e;</graphml>'
        assert "never expanded" in refusal(graph, content)


def test_damage_gives_a_result_or_a_message_never_a_crash():
    path = nx.relabel_nodes(nx.path_graph(5), "n{}".format)
    rng, outcomes = random.Random(0), 0
    small, numbered = random_graph(rng, "g{}"), random_graph(rng, "{}")
    samples = [
        LEDA, STRING, biogrid(HUMAN, 3), mitab("uniprotkb:P1", "uniprotkb:P2") * 2,
        "p pp q r\nq pp r\n", 'source,target\n"p",q\nq,r\n', workbook([("p", "q")]),
        nx.to_pandas_adjacency(path).to_csv(),
        *(written(write, path, ...) for write in (nx.write_gml, nx.write_graphml, nx.write_pajek)),
        *(write(small, rng) for write in WRITERS.values()),
        *(write(numbered, rng) for write in NUMBERED_WRITERS.values()),
        SSSOM, alignment(cell("TOP2", "tea")), *(each[1] for each in ORTHOLOGUES),
        *(each for each in SOURCES.values() if isinstance(each, str | bytes)),
    ]  # fmt: skip
    pieces = [b"", b"", b"\n", b"\t", b" ", b",", b'"', b"#", b"-", b"0", b"99999999999", b"\xff"]
    for _ in range(int(os.environ.get("ALIGNVIZ_FUZZ", 200))):
        data = rng.choice(samples)
        data = data.encode() if isinstance(data, str) else data
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data) + 1)
            data = (
                data[:start] + rng.choice(pieces) + data[start + rng.choice([0, 1, 5, 30, 999]) :]
            )
        for read in (graph, candidates, pairs, nodes):
            with suppress(InputError):
                outcomes += read(io.BytesIO(data)) is not None
    assert outcomes > 100


def test_options():
    assert not READ_PARAMETERS.keys() & {*PARAMETERS, "pin", "forbid", "truth", "start", "factors"}
    assert "--encoding" in refusal(ReadOptions, encoding="klingon")
    assert "one of edges" in refusal(ReadOptions, a_format="dot")
    script = "import sys, alignviz.io.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_lack_of_memory_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    sparse.save_npz(tmp_path / "a.npz", sparse.csr_array(np.ones((3, 3))))
    monkeypatch.setattr(sparse, "load_npz", lambda _: np.empty(2**58))
    with pytest.raises(MemoryError):
        read_graph(tmp_path / "a.npz", "a")


_UNDER_A_LIMIT = """
import psutil, sys
from alignviz.cli import main
own = psutil.Process()
own.rlimit(psutil.RLIMIT_AS, (own.memory_info().vms + 5 * 2**29,) * 2)
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_declared_nodes_must_fit_under_ulimit(tmp_path):
    (path := tmp_path / "a.smat").write_text("9999999 9999999 2\n0 1 1\n1 2 1\n")
    command = [sys.executable, "-c", _UNDER_A_LIMIT, "align", path, path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "declares 9,999,999 nodes, and so needs" in done.stderr
