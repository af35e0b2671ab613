import pytest

from alignviz.io.candidates import read_candidates
from alignviz.io.networks import read_graph
from alignviz.io.pairs import read_pairs
from tests.conftest import if_present

from .helpers import edges_of, undirected

LCSH = (1919, 1565, 2000, 3904, 16952)


@pytest.mark.parametrize(
    ("folder", "files", "counts"),
    [
        ("tiny", "A.smat B.smat L.smat", (6, 6, 5, 4, 12)),
        ("lcsh-wiki-small", "A.smat B.smat L.smat", LCSH),
        ("formats", "lcsh-A.mtx lcsh-B.mtx lcsh-L.mtx", LCSH),
        ("yeast-human", "yeast.el human.el blast.tsv.xz", (2390, 16127, 9141, 41456, 326518)),
        ("rat-mouse", "rno.gml mmu.gml rno_mmu.seqSim", (973, 1153, 3892, 4287, 26859)),
    ],
)
def test_counts(data, folder, files, counts):
    paths = [if_present(data / folder) / name for name in files.split()]
    a, b = read_graph(paths[0], "a"), read_graph(paths[1], "b")
    found = read_candidates(paths[2], a, b)
    assert (a.n_nodes, a.n_edges, b.n_nodes, b.n_edges, len(found)) == counts


@pytest.mark.parametrize("suffix", ["el", "gw", "gml", "xml"])
def test_one_network_in_four_formats(data, suffix):
    folder = if_present(data / "formats")
    expected = undirected(map(str.split, (folder / "syeast0.el").read_text().splitlines()))
    found = read_graph(folder / f"syeast0.{suffix}", "a")
    assert (found.n_nodes, found.n_edges, edges_of(found)) == (1004, 8323, expected)


def test_smat_and_matrix_market_can_be_mixed(data):
    a, b = (read_graph(data / f"lcsh-wiki-small/{side}.smat", side.lower()) for side in "AB")
    one, other = (
        read_candidates(if_present(data / name), a, b)
        for name in ("lcsh-wiki-small/L.smat", "formats/lcsh-L.mtx")
    )
    assert one.weights_of(other.pattern.rows, other.pattern.cols) == pytest.approx(other.weights)


@pytest.mark.parametrize("noise", ["05", "25"])
def test_truth(data, noise):
    a = read_graph(data / "noisy-yeast/base.el", "a")
    b = read_graph(data / f"noisy-yeast/noise{noise}.el", "b")
    rows, _, origin = read_pairs(data / f"noisy-yeast/truth{noise}.tsv", a, b, "truth")
    assert (len(rows), origin.notices) == (1004, ())
