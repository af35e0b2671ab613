import networkx as nx
import numpy as np

from alignviz.model.edits import Edit
from alignviz.model.problem import Problem
from benchmarks.topology_problems import as_graph


def unlike(seed, n_a, n_b, density=0.2):
    graphs = (nx.gnp_random_graph(n, density, seed=2 * seed + i) for i, n in enumerate((n_a, n_b)))
    return Problem(*map(as_graph, graphs))


def edited(problem, rng):
    """With one pin, a node of each graph pruned whole, and a fifth of all pairs pruned."""
    (u, gone_a), (v, gone_b) = (rng.permutation(size)[:2].tolist() for size in problem.shape)
    rows, cols = np.nonzero(rng.random(problem.shape) < 0.2)
    return problem.with_edits(
        [
            Edit("prune", tuple(rows), tuple(cols)),
            Edit("prune_nodes", (gone_a,), (gone_b,)),
            Edit("pin", (u,), (v,)),
        ]
    )


def assert_obeys(problem, mate):
    assert len(set(mate[mate >= 0])) == np.count_nonzero(mate >= 0)
    assert np.array_equal(problem.constraints.enforce(mate), mate)
