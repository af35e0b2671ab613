"""Every parameter, declared once.

Python keywords, flags, widgets, saved workspaces and MPI jobs all derive from `PARAMETERS`.
This module imports nothing heavy, so that `alignviz --help` is quick.
"""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from numbers import Integral, Real
from typing import Any

from ..errors import InputError
from .inputs import flag_of
from .registry import CONSERVING_METHOD, METHODS, WEIGHTED_OBJECTIVES, Method, as_flags


@dataclass(frozen=True)
class Parameter:
    label: str
    help: str
    kind: type
    name: str = ""
    default: Any = None
    choices: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    above_low: bool = False
    """Whether `low` itself is out of range."""
    short_flag: str = ""
    group: str = ""
    """Its heading in `--help`."""

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def by_method(self) -> dict[str, Any]:
        """The defaults that differ from `default`."""
        return {
            name: m.defaults[self.name] for name, m in METHODS.items() if self.name in m.defaults
        }

    def default_for(self, method: str) -> Any:
        return METHODS[method].defaults.get(self.name, self.default)

    def users(self, has_candidates: bool = True) -> list[str]:
        """The methods that use it."""
        return [name for name, method in METHODS.items() if method.uses(self.name, has_candidates)]

    def description(self) -> str:
        """With its choices, its defaults and the methods that use it."""

        def shown(value: Any) -> str:
            return ("on" if value else "off") if isinstance(value, bool) else str(value)

        parts = [self.help]
        if self.choices:
            parts.append(f"One of {', '.join(self.choices)}.")
        defaults = [] if self.default is None else [shown(self.default)]
        defaults += [f"{shown(value)} for {method}" for method, value in self.by_method.items()]
        if defaults:
            parts.append(f"Default: {'; '.join(defaults)}.")
        users = self.users()
        if 0 < len(users) < len(METHODS):
            if others := [name for name in self.users(False) if name not in users]:
                users.append(f"{' and '.join(others)} without candidates")
            parts.append(f"For {', '.join(users)}.")
        return " ".join(parts)

    def checked(self, value: Any) -> Any:
        """`value` as a plain Python value. Raises `InputError` if it is not allowed."""
        if self.choices:
            if value in self.choices:
                return value
            wanted = "one of " + ", ".join(self.choices)
        elif self.kind is str:
            if isinstance(value, str):
                return value
            wanted = "text"
        elif self.kind is bool:
            if value in (True, False):
                return bool(value)
            wanted = "True or False"
        else:
            is_number = isinstance(value, Integral if self.kind is int else Real)
            if is_number and not isinstance(value, bool) and self._in_range(value):
                return self.kind(value)
            wanted = "a whole number" if self.kind is int else "a number"
            wanted += f" above {self.low:g}" if self.above_low else f" of at least {self.low:g}"
            wanted += "" if self.high is None else f" and at most {self.high:,.0f}"
        raise InputError(f"{self.flag} cannot be {value!r}. Give {wanted}.")

    def _in_range(self, value: Any) -> bool:
        high_enough = value > self.low if self.above_low else value >= self.low
        return bool(high_enough and value < math.inf and (self.high is None or value <= self.high))


def declare(label: str, help: str, kind: type, **details: Any) -> Any:
    return field(default=None, metadata={"parameter": Parameter(label, help, kind, **details)})


_goal = partial(declare, group="what to look for")
_infer = partial(declare, group="likeliest partners (infer)")
_published = partial(declare, group="the published methods")
_running = partial(declare, group="time and processors")


@dataclass(frozen=True)
class Settings:
    """None means "not set". `choose_method` sets the method, and `resolved` then the rest."""

    method: str = _goal(
        "Method",
        "infer finds the likeliest partners, auto the most conserved; the rest are from papers. "
        "Unset: the first that takes every setting and input given.",
        str, choices=tuple(METHODS),
    )  # fmt: skip
    matcher: str = _published(
        "Matcher", "How scores are rounded to one-to-one pairs.",
        str, default="exact",
        choices=("exact", "dominant", "auction", "greedy"),
    )  # fmt: skip
    auction: str = _published(
        "Auction", "Bids one at a time, or in parallel; adaptive is quicker but has no guarantee.",
        str, default="sequential", choices=("sequential", "parallel", "adaptive"),
    )  # fmt: skip
    alpha: float = _goal(
        "Weight of scores (α)", "What a unit of candidate score adds to the objective.",
        float, default=1.0, low=0, high=1e9,
    )  # fmt: skip
    beta: float = _goal(
        "Weight of edges (β)", "What a conserved edge adds to the objective.",
        float, default=2.0, low=0, high=1e9,
    )  # fmt: skip
    objective: str = _goal(
        "Optimise",
        "A conserved edge is worth 1 (edges), the smaller of its two weights, or their product. "
        "s3, for auto without candidates, also avoids mapping sparse onto dense.",
        str, default="edges", choices=("edges", "s3", *WEIGHTED_OBJECTIVES),
    )  # fmt: skip
    min_probability: float = _infer(
        "Lowest probability", "Leave out pairs that are less likely; 0 gives every best guess.",
        float, default=0.5, low=0, high=1,
    )  # fmt: skip
    ignore: str | None = _infer(
        "Evidence to ignore",
        "Columns of the node tables, weights or edge-types, separated by commas.", str,
    )  # fmt: skip
    names_as_labels: bool = _infer(
        "Names as labels", "Count nodes with alike names as likelier partners.",
        bool, default=False,
    )  # fmt: skip
    check: str | None = _goal(
        "Column to check on",
        "Keep this attribute out of the evidence, and report how well the pairs agree on it.", str,
    )  # fmt: skip
    nsd_alpha: float = _published(
        "Topology's share (NSD α)", "How much similarity comes from topology, not the prior.",
        float, default=0.8, low=0, high=1,
    )  # fmt: skip
    prior: str | None = _published(
        "Prior (H)",
        "svd and nmf decompose the candidates. Unset: svd if any; else uniform (random if s > 1).",
        str, choices=("uniform", "random", "svd", "nmf"),
    )  # fmt: skip
    components: int | None = _published(
        "Components (s)", "The rank of the prior. Unset: 10, or 1 for the uniform prior.",
        int, low=1, high=10**6, short_flag="-s",
    )  # fmt: skip
    nsd_output: str = _published(
        "Pairs to match on", "The top k of each node, only the candidates, or all pairs.",
        str, default="top-k", choices=("top-k", "candidates", "all"),
    )  # fmt: skip
    top_k: int | None = _goal(
        "Candidates per node (k)",
        "Keep each node's k best partners. Unset: all your candidates, or the method's choice.",
        int, low=1, high=10**9, short_flag="-k",
    )  # fmt: skip
    complete: bool = _published(
        "Complete the alignment", "Go on to match the nodes that the top k per row leaves out.",
        bool, default=True,
    )  # fmt: skip
    batch_size: int = _published(
        "Batch size (r)", "Iterates rounded together. It changes the speed, never the answer.",
        int, default=20, low=1, high=10**6,
    )  # fmt: skip
    damping: str = _published(
        "Damping", "additive follows Bayati et al.; convex follows Khan et al. and is weaker.",
        str, default="additive", choices=("additive", "convex"),
    )  # fmt: skip
    gamma: float = _published(
        "Damping or step (γ)", "How slowly BP settles, or the first step size in Klau's method.",
        float, low=0, above_low=True, high=1,
    )  # fmt: skip
    patience: int = _published(
        "Patience (mstep)", "Iterations without a better bound before the step is halved.",
        int, default=15, low=1, high=10**9,
    )  # fmt: skip
    rounding_steps: int = _published(
        "Rounding steps", "Steps that improve on the mean matching; 0 is the method as published.",
        int, default=20, low=0, high=10**9,
    )  # fmt: skip
    iterations: int = _published(
        "Iterations", "How many rounds the method runs.",
        int, default=400, low=1, high=10**9,
    )  # fmt: skip
    refine: bool = _goal(
        "Refine", "Improve the method's answer by local search.",
        bool, default=False,
    )  # fmt: skip
    exclude_identity: bool = _goal(
        "Exclude identity", "Never pair equal names: finds repeats in a graph aligned with itself.",
        bool, default=False,
    )  # fmt: skip
    time_limit: float | None = _running(
        "Time limit (seconds)", "Return the best so far after this long; auto uses all of it.",
        float, low=0, above_low=True,
    )  # fmt: skip
    seed: int = _running(
        "Seed", "The same seed gives the same answer, unless there is a time limit.",
        int, default=0, low=0, high=2**32 - 1,
    )  # fmt: skip
    threads: int | None = _running(
        "Threads", "Threads to use, in each rank under MPI. Unset: all cores.",
        int, low=1, high=1024,
    )  # fmt: skip
    ranks: int | None = _running(
        "MPI ranks", "Divide the problem among this many MPI processes. Unset: no MPI.",
        int, low=1, high=10**6,
    )  # fmt: skip
    grid_columns: int = _running(
        "Grid columns (q)", "Arrange the ranks as a p × q grid for the similarity step.",
        int, default=1, low=1, high=10**6,
    )  # fmt: skip

    def __post_init__(self) -> None:
        if isinstance(self.ignore, list | tuple):
            object.__setattr__(self, "ignore", ",".join(map(str, self.ignore)))
        for name, value in self.given().items():
            object.__setattr__(self, name, PARAMETERS[name].checked(value))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any], others: Iterable[str] = ()) -> "Settings":
        """`others` are further keywords of the caller's, to suggest in place of a misspelt one."""
        for name in keywords.keys() - PARAMETERS.keys():
            guesses = difflib.get_close_matches(name, [*PARAMETERS, *others], 1)
            hint = f"Did you mean {guesses[0]}?" if guesses else f"Use {', '.join(PARAMETERS)}."
            raise InputError(f"There is no setting called {name!r}. {hint}")
        return cls(**keywords)

    def given(self) -> dict[str, Any]:
        """The parameters that are set."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    @property
    def abilities(self) -> Method:
        """Those of the chosen method."""
        return METHODS[self.method]

    def takes(self, role: str) -> bool:
        """Whether a run would use this one of the inputs that only some methods use."""
        method = self.abilities
        unrefined = role == "start" and method.searches_locally and self.refine is False
        return role in method.inputs and not unrefined

    def for_scoring(self, has_candidates: bool) -> "Settings":
        """Resolved, with only what says how much an alignment is worth."""
        scoring = Settings(CONSERVING_METHOD, **{name: getattr(self, name) for name in SCORING})
        return scoring.resolved(has_candidates)

    def usable(self, has_candidates: bool) -> list[str]:
        """The names of the parameters that have an effect, given the others."""
        method = self.abilities
        matcher = self.matcher or PARAMETERS["matcher"].default_for(self.method)
        idle = {
            "auction": matcher != "auction",
            "grid_columns": self.ranks is None,
            "top_k": method.uses("nsd_output") and self.nsd_output not in (None, "top-k"),
        }
        return [
            name for name in PARAMETERS if method.uses(name, has_candidates) and not idle.get(name)
        ]

    def only_usable(self, has_candidates: bool) -> "Settings":
        """These settings with those that have no effect unset."""
        kept = {name: getattr(self, name) for name in self.usable(has_candidates)}
        if not self.abilities.optimises(self.objective, has_candidates):
            kept.pop("objective", None)
        return Settings(**kept)

    def resolved(self, has_candidates: bool) -> "Settings":
        """With defaults filled in. Raises `InputError` if a parameter that is set has no effect."""
        method = self.method
        usable, given = self.usable(has_candidates), self.given()
        for name in given:
            if name not in usable:
                raise InputError(_why_unusable(PARAMETERS[name], method, has_candidates))
        if self.objective and not self.abilities.optimises(self.objective, has_candidates):
            users = [n for n, each in METHODS.items() if each.optimises(self.objective, False)]
            raise InputError(
                f"--objective {self.objective} is for method {' or '.join(users)}, and only when "
                "there are no candidates. Choose another objective."
            )
        return Settings(**{name: PARAMETERS[name].default_for(method) for name in usable} | given)


PARAMETERS: dict[str, Parameter] = {
    each.name: replace(each.metadata["parameter"], name=each.name) for each in fields(Settings)
}
SCORING = ("alpha", "beta", "objective", "check")
"""The parameters that say what an alignment is worth, whichever method made it."""
GROUPING = (
    "min_probability",
    "ignore",
    "names_as_labels",
    "time_limit",
    "seed",
    "threads",
    "ranks",
)
"""The parameters of `group`."""


def _why_unusable(parameter: Parameter, method: str, has_candidates: bool) -> str:
    flag = parameter.flag
    if METHODS[method].uses(parameter.name, has_candidates):
        needs = {
            "auction": "--matcher auction",
            "grid_columns": "--ranks",
            "top_k": "--nsd-output top-k",
        }[parameter.name]
        return f"{flag} has no effect without {needs}. Choose that, or leave {flag} out."
    if METHODS[method].uses(parameter.name, False):
        return (
            f"Method {method} uses {flag} only when there are no candidates. "
            f"Leave out {flag} or --candidates."
        )
    users = as_flags(parameter.users(has_candidates))
    return f"Method {method} does not use {flag}. Leave it out, or choose {users}."
