"""H: how alike two nodes are thought to be before topology is considered. It sums to 1."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...model.arrays import Floats
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...model.settings import Settings
from ...runtime.control import Control
from .decompose import Operator, nmf, svd, uses_dense_solver

DEFAULT_COMPONENTS = 10
MAX_PIN_COMPONENTS = 64
# On large graphs pins get fewer components: about 170 MB of factors at 20 iterations.
PIN_COMPONENT_ENTRIES = 1_000_000
NO_SCORES = "No candidate with a positive score is left, so the prior is uniform."


@dataclass(frozen=True)
class Prior:
    """Which prior a run will use, known before any of it is computed."""

    kind: str
    """One of the `prior` setting's choices, or `given`."""
    components: int
    pin_components: int
    notices: tuple[str, ...] = ()

    @classmethod
    def choose(cls, problem: Problem, settings: Settings) -> "Prior":
        """Raises `InputError` if the settings contradict each other or the inputs."""
        pins = int(np.count_nonzero(problem.constraints.pins >= 0))
        room = max(1, PIN_COMPONENT_ENTRIES // max(sum(problem.shape), 1))
        pins = min(pins, MAX_PIN_COMPONENTS, room)
        if problem.factors is not None:
            if settings.prior or settings.components:
                flag = "--prior" if settings.prior else "--components"
                raise InputError(f"--factors gives the whole prior. Leave out {flag} or --factors.")
            return cls("given", problem.factors[0].shape[1], pins)

        count, kind = settings.components or DEFAULT_COMPONENTS, settings.prior
        if kind is None and problem.candidates is None:
            kind = "random" if (settings.components or 1) > 1 else "uniform"
        kind = kind or "svd"
        if kind == "uniform":
            if (settings.components or 1) > 1:
                raise InputError(
                    "The uniform prior has one component. "
                    "Leave out --components, or choose --prior random, svd or nmf."
                )
            return cls(kind, 1, pins)
        if kind == "random":
            return cls(kind, count, pins)
        if problem.candidates is None:
            raise InputError(
                f"--prior {kind} decomposes the candidates' scores, and there are none. "
                "Give --candidates, or choose --prior uniform or random."
            )
        if not len(prior_scores(problem)):
            return cls("uniform", 1, pins, (NO_SCORES,))
        most = min(problem.shape)
        notice = f"The prior's rank is at most {most:,}, so --components was lowered to that."
        return cls(kind, min(count, most), pins, (notice,) * ((settings.components or 0) > most))

    @property
    def decomposes(self) -> bool:
        """Whether it comes from the candidates' scores."""
        return self.kind in ("svd", "nmf")

    def describe(self) -> str:
        name = self.kind.upper() if self.decomposes else self.kind
        return f"{name} prior" + (f" (s = {self.components})" if self.kind != "uniform" else "")

    def working_bytes(self, shape: tuple[int, int]) -> int:
        """What computing it takes, beyond the result."""
        dense = self.decomposes and uses_dense_solver(min(shape), self.components)
        return 40 * min(shape) ** 2 * dense + 32 * sum(shape) * self.components

    def factors(
        self, problem: Problem, seed: int, control: Control, scores: Operator | None
    ) -> tuple[Floats, Floats]:
        """H as two matrices with a row per node. Raises `Stopped` after a stop.

        `scores` is the `candidate_prior`, if this prior decomposes it.
        """
        rng = np.random.default_rng(seed)
        if scores is not None:
            decompose = svd if self.kind == "svd" else nmf
            left, right = decompose(scores, self.components, seed, control)
        elif problem.factors is not None:
            left, right = _summing_to_one(*problem.factors)
        else:
            draw = rng.random if self.kind == "random" else np.ones
            left, right = _summing_to_one(*(draw((n, self.components)) for n in problem.shape))
        pins_a, pins_b = _pin_factors(problem, self.pin_components, rng)
        return np.hstack([left, pins_a]), np.hstack([right, pins_b])


def prior_scores(problem: Problem) -> Candidates:
    """The candidates that the edits allow, and that have a positive score."""
    candidates, constraints = problem.candidates, problem.constraints
    assert candidates is not None
    keep = candidates.weights > 0
    if constraints.restricts:
        keep &= constraints.allows(candidates.pattern.rows, candidates.pattern.cols)
    return candidates if keep.all() else candidates.subset(keep)


def candidate_prior(problem: Problem) -> sparse.csr_array | None:
    """The `prior_scores`, scaled to sum to 1. None if there are none."""
    if problem.candidates is None or not len(kept := prior_scores(problem)):
        return None
    return kept.pattern.matrix(kept.weights / kept.weights.sum())


def pin_weight(problem: Problem) -> float:
    """What a pin adds to H: an average node's whole share, placed on one pair."""
    return 1 / min(problem.shape)


def _summing_to_one(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    sizes = np.abs(left).sum(axis=0), np.abs(right).sum(axis=0)
    weights = sizes[0] * sizes[1]
    if not weights.any():
        raise InputError("The factors multiply to zero, which is no prior. Leave out --factors.")
    total = left.sum(axis=0) @ right.sum(axis=0)
    # Signed factors can cancel; then their size stands in for their sum.
    total = total if total > 1e-9 * weights.sum() else weights.sum()
    # Equal sizes on the two sides keep the compression accurate.
    scales = [np.sqrt(weights / total) / np.where(size > 0, size, 1) for size in sizes]
    return left * scales[0], right * scales[1]


def _pin_factors(problem: Problem, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A component per pin. If pins must share, random signs make their cross terms cancel."""
    pins = problem.constraints.pins
    rows = np.flatnonzero(pins >= 0)
    left, right = (np.zeros((size, count)) for size in problem.shape)
    if count:
        shared = len(rows) > count
        rows = rng.permutation(rows) if shared else rows
        signs = rng.choice([-1, 1], len(rows)) if shared else 1
        groups = np.arange(len(rows)) % count
        left[rows, groups] = right[pins[rows], groups] = signs * np.sqrt(pin_weight(problem))
    return left, right
