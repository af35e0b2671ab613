"""The keywords of the public functions, for editors, `help` and messages.

An editor reads only what is written out, so the names stand here a second time. A test holds them
to their declarations.
"""

import inspect
import textwrap
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar, get_args

from ..errors import AlignvizError
from ..io.options import OWN_OPTIONS, READ_PARAMETERS
from ..model.inputs import GROUP_INPUTS, INPUTS, flag_of
from ..model.settings import PARAMETERS
from ..model.wording import rewording

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_DECLARED = PARAMETERS | READ_PARAMETERS


class SharedReadingKeywords(TypedDict, total=False):
    directed: bool | None
    candidates_format: str | None
    candidates_columns: str | Sequence[str | int] | None
    delimiter: str | None
    decimal: str | None
    comment: str | None
    encoding: str | None
    min_edge_score: float | None
    interactions: str | None
    score_kind: str | None
    name_candidates: int | None
    max_file_mb: int | None
    max_line_mb: int | None
    max_nodes: int | None


class ReadingKeywords(SharedReadingKeywords, total=False):
    a_format: str | None
    b_format: str | None
    a_columns: str | Sequence[str | int] | None
    b_columns: str | Sequence[str | int] | None
    pairs_columns: str | Sequence[str | int] | None
    a_header: bool | None
    b_header: bool | None
    a_organism: str | int | None
    b_organism: str | int | None
    scale_scores: bool | None


class ScoreKeywords(ReadingKeywords, total=False):
    alpha: float | None
    beta: float | None
    objective: str | None
    check: str | None


class SimilarityKeywords(ReadingKeywords, total=False):
    prior: str | None
    components: int | None
    nsd_alpha: float | None
    iterations: int | None
    seed: int | None
    threads: int | None


class AlignKeywords(ScoreKeywords, SimilarityKeywords, total=False):
    matcher: str | None
    auction: str | None
    min_probability: float | None
    ignore: str | Sequence[str] | None
    names_as_labels: bool | None
    nsd_output: str | None
    top_k: int | None
    complete: bool | None
    batch_size: int | None
    damping: str | None
    gamma: float | None
    patience: int | None
    rounding_steps: int | None
    refine: bool | None
    exclude_identity: bool | None
    time_limit: float | None
    ranks: int | None
    grid_columns: int | None


class ExploreKeywords(AlignKeywords, total=False):
    method: str | None
    a_nodes: Any
    b_nodes: Any
    cross_edges: Any
    truth: Any
    pin: Any
    forbid: Any
    decisions: Any
    author: str | None
    start: Any
    factors: Any


class GroupKeywords(SharedReadingKeywords, total=False):
    min_probability: float | None
    ignore: str | Sequence[str] | None
    names_as_labels: bool | None
    time_limit: float | None
    seed: int | None
    threads: int | None
    ranks: int | None


def _spellings() -> dict[str, str]:
    names = (*INPUTS, *GROUP_INPUTS, *OWN_OPTIONS, "one_per_network", "author", *_DECLARED)
    spellings = {flag_of(name): f"{name}=" for name in names}
    for name, each in _DECLARED.items():
        spellings |= {f"{each.flag} {value}": f'{name}="{value}"' for value in each.choices}
        if each.kind is bool:
            spellings |= {each.flag: f"{name}=True", flag_of(f"no_{name}"): f"{name}=False"}
    return spellings


in_keywords = rewording(_spellings())
"""A message, with a keyword wherever it names a flag."""


def takes_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Spell out the function's `**keywords` in its signature, its docstring and its errors."""

    @wraps(function)
    def public(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return function(*arguments, **keywords)
        except AlignvizError as error:
            error.in_flags, error.args = str(error), (in_keywords(str(error)),)
            raise

    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    types = get_args(rest.annotation)[0].__annotations__
    names = [name for name in (*INPUTS, "author", *_DECLARED) if name in types]
    named += [inspect.Parameter(name, rest.KEYWORD_ONLY, default=None) for name in names]
    vars(public)["__signature__"] = signature.replace(parameters=named)
    lines = (
        textwrap.fill(
            f"{name}: {in_keywords(_DECLARED[name].description())}",
            96, initial_indent=" " * 4, subsequent_indent=" " * 8,
        )
        for name in names if name in _DECLARED
    )  # fmt: skip
    public.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keyword Args:", *lines])
    return public
