"""The methods and their abilities. No other code may compare a method's name.

This module imports nothing heavy, so that `alignviz --help` is quick.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

WEIGHTED_OBJECTIVES = ("min-weight", "weight-product")
_OBJECTIVES = ("edges", *WEIGHTED_OBJECTIVES)
_COMMON = "method alpha beta check top_k exclude_identity time_limit seed threads"
_ROUNDING = "refine matcher auction"
_NSD_PRIOR = "nsd_alpha prior components"


@dataclass(frozen=True)
class Method:
    short_label: str
    """On its button."""
    label: str
    summary: str
    """One sentence for a newcomer."""
    module: str
    """In `alignviz.methods`. It has `solve(problem, settings, control) -> Solution`."""
    settings: str
    """Those that it uses beside the common ones, separated by spaces."""
    settings_without_candidates: str = ""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Those that differ from the setting's own."""
    objectives: tuple[str, ...] = ()
    objectives_without_candidates: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    """Which of `start`, `factors`, `cross_edges` and the node tables' columns it uses."""
    mpi_module: str | None = None
    """In `alignviz.mpi`, if it runs on ranks."""
    needs_candidates: bool = False
    """Whether NSD must propose candidates when the user has none."""
    keeps_to_candidates: bool = True
    """Whether the candidates are a limit, as opposed to a prior."""
    searches_locally: bool = False
    """Whether refinement is part of it, and it spends the whole of a time limit."""
    infers: bool = False
    """Whether it weighs all the evidence, weights and edge types too, and gives probabilities."""
    scores_by: tuple[str, ...] = ()
    """Settings that change the objective that it reports, and not its pairs."""

    def uses(self, setting: str, has_candidates: bool = True) -> bool:
        names = [_COMMON, self.settings, "" if has_candidates else self.settings_without_candidates]
        names += ["objective"] * bool(self.objectives) + ["ranks"] * bool(self.mpi_module)
        return setting in " ".join(names).split()

    def optimises(self, objective: str, has_candidates: bool) -> bool:
        more = () if has_candidates else self.objectives_without_candidates
        return objective in self.objectives + more


METHODS = {
    "infer": Method(
        "Likeliest partners", "Inference",
        "Weighs all the evidence, and gives each pair a probability.",
        "infer.solve", "min_probability ignore names_as_labels",
        inputs=("start", "a_nodes", "b_nodes", "cross_edges"), mpi_module="replicas", infers=True,
        scores_by=("alpha", "beta"),
    ),
    "auto": Method(
        "Auto", "Automatic", "Chooses a plan to conserve as much as it can.", "auto.solve",
        "refine", defaults={"refine": True}, inputs=("start",), mpi_module="replicas",
        objectives=_OBJECTIVES, objectives_without_candidates=("s3",), searches_locally=True,
    ),
    "bp": Method(
        "BP", "Belief propagation", "Passes messages between candidates, as published.",
        "bp.solve", f"{_ROUNDING} batch_size damping gamma iterations", _NSD_PRIOR,
        defaults={"matcher": "dominant", "gamma": 0.999}, objectives=_OBJECTIVES,
        mpi_module="bp", needs_candidates=True,
    ),
    "klau": Method(
        "Klau", "Klau's matching relaxation", "Tightens a bound as published, and rounds it.",
        "klau.solve", f"{_ROUNDING} gamma patience rounding_steps iterations", _NSD_PRIOR,
        defaults={"gamma": 0.4}, objectives=_OBJECTIVES, mpi_module="klau", needs_candidates=True,
    ),
    "nsd": Method(
        "NSD", "Network similarity decomposition",
        "Matches on a factored similarity, as published.",
        "nsd.solve", f"{_ROUNDING} {_NSD_PRIOR} nsd_output complete iterations grid_columns",
        defaults={"matcher": "auction", "iterations": 20}, inputs=("factors",),
        mpi_module="nsd.solve", keeps_to_candidates=False,
    ),
    "isorank": Method(
        "IsoRank", "IsoRank", "Matches on a similarity from random walks, as published.",
        "isorank", f"{_ROUNDING} nsd_alpha nsd_output complete iterations",
        defaults={"matcher": "auction", "iterations": 20}, keeps_to_candidates=False,
    ),
    "lp": Method(
        "LP", "Linear programme, rounded", "Proves a bound, and rounds the solution behind it.",
        "lp.solve", _ROUNDING, objectives=_OBJECTIVES,
    ),
    "milp": Method(
        "MILP", "Integer programme", "Proves the optimum of a small problem.", "milp", "refine",
        objectives=_OBJECTIVES,
    ),
}  # fmt: skip
"""In the order in which `choose_method` tries them."""

DEFAULT_METHOD, CONSERVING_METHOD = "infer", "auto"


def as_flags(methods: Iterable[str]) -> str:
    """A choice of methods, for a message."""
    return " or ".join(f"--method {name}" for name in methods)
