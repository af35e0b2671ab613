from dataclasses import fields, is_dataclass
from itertools import pairwise

import numpy as np

import alignviz
from alignviz.model.edits import Edit
from alignviz.model.settings import Settings
from alignviz.workspace.state import Workspace

AWKWARD_NAMES = [
    "=1+1", "SEPT2", "</script>", "<img src=x onerror=alert(1)>", "+A1", "-2+3", "@SUM(A1)", "007",
    "1e5", "NA", "#1", "a,b", 'say "hi"', "it's", "'=quoted", " padded ", "α-actinin", "two\nlines",
    "tab\there", "$$x$$", "<!--", "{{7*7}}", "`id`;$(id)",
]  # fmt: skip
MARKED_HEADING = "<img/src=x>label"


def fresh(name="les-miserables", **settings):
    return Workspace(alignviz.example(name).problem(), Settings(**{"method": "auto"} | settings))


def run(workspace, **options):
    workspace.start(**options)
    assert workspace.wait(120)
    assert workspace.error is None, workspace.error
    return workspace.result


def pair(kind, a, b):
    return Edit(kind, (a,), (b,))


def steered():
    """A history with every kind of edit, a warm start, a sweep, an import, and undo and redo."""
    workspace = fresh(seed=5)
    run(workspace)
    workspace.add_edit(pair("prune", "Valjean", "VALJEAN"))
    workspace.add_edit(pair("pin", "Cosette", "MARIUS"))
    workspace.add_edit(Edit("prune_nodes", ("Javert",), ("MYRIEL",)))
    workspace.add_edit(Edit("prune_block", ("Fantine", "Eponine"), ("FANTINE", "GAVROCHE")))
    workspace.add_edit(Edit("prune_below", threshold=0.2))
    run(workspace)
    workspace.configure(method="bp", iterations=30)
    workspace.start_sweep("beta", [0.5, 1])
    assert workspace.wait(120)
    workspace.adopt({"Valjean": "JAVERT", "Marius": "COSETTE"})
    workspace.restore(1)
    workspace.add_edit(pair("pin", "Napoleon", "NAPOLEON"))
    workspace.undo()
    return workspace


def aligned_with_itself(names):
    """A path over `names` against its copy, each name being its own only candidate."""
    import networkx as nx

    from alignviz.model.candidates import Candidates

    nodes = list(range(len(names)))
    candidates = Candidates.from_pairs((len(names), len(names)), nodes, nodes)
    graph = nx.Graph()
    graph.add_edges_from(pairwise(names))
    return alignviz.align(graph, graph, candidates, "auto")


def write_evidence(folder):
    """Files by keyword: a weighted graph and its noisy copy, with node tables and cross edges."""
    import networkx as nx

    graph, rng = nx.karate_club_graph(), np.random.default_rng(0)
    edges = list(graph.edges(data="weight"))
    words = ["".join(rng.choice(list("abcdefghijk"), 8)) for _ in graph]
    rows = {"cross_edges": ["source target weight", "a0 b1 2", "b0 a1 3"]}
    for side in "ab":
        kept = [edge for edge in edges if rng.random() < 0.9]
        rows[side] = ["source target weight", *(f"{side}{u} {side}{v} {w}" for u, v, w in kept)]
        labels = [f"{side}{n} {words[n] if n % 3 else 'same'}" for n in graph]
        rows[f"{side}_nodes"] = [f"id {MARKED_HEADING}", *labels, f"{side}_alone {side * 5}"]
    rows["truth"] = [f"a{node} b{node}" for node in graph]
    for role, lines in rows.items():
        (folder / f"{role}.tsv").write_text("\n".join(lines).replace(" ", "\t") + "\n")
    return {role: folder / f"{role}.tsv" for role in rows}


def listed(array):
    return None if array is None else array.tolist()


def plain(value):
    """Arrays as their type and text, so that NaN equals NaN."""
    if isinstance(value, np.ndarray):
        return value.dtype.name, repr(value.tolist())
    if isinstance(value, dict):
        return [(key, plain(each)) for key, each in value.items()]
    if is_dataclass(value):
        return [plain(getattr(value, field.name)) for field in fields(value)]
    return [plain(each) for each in value] if isinstance(value, tuple) else value


def contents(workspace):
    """Everything that saving must keep, as plain values."""

    state, problem = workspace.snapshot, workspace.problem
    runs = [
        (
            each.mapping, each.settings, each.problem.edits, listed(each.problem.start),
            dict(each.metrics), each.trace, each.plan, each.notices, each.stopped, each.imported,
            dict(each.seconds), each.problem.origins, plain(each.solution.inference),
        )
        for each in workspace.runs
    ]  # fmt: skip
    return {
        "graphs": [
            (listed(graph.names), listed(graph.adjacency.indptr), listed(graph.adjacency.cols))
            for graph in (problem.a, problem.b)
        ],
        "details": [
            plain((graph.table, dict(graph.attributes))) for graph in (problem.a, problem.b)
        ],
        "others": plain((problem.cross_edges, problem.truth)),
        "weights": problem.candidates and listed(problem.candidates.weights),
        "steering": (state.settings, state.edits, state.undo, state.redo, workspace.out_of_date),
        "places": (state.current, state.previous, state.sweep),
        "notes": [(run.note, run.finished, run.version) for run in state.history],
        "runs": runs,
    }
