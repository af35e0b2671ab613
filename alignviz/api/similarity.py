"""`alignviz.nsd_similarity`."""

from typing import Any, Unpack

from ..errors import InputError
from ..methods.nsd.prior import Prior
from ..methods.nsd.similarity import Similarity
from ..methods.nsd.solve import SMALLER_FACTORS, factor_bytes, similarity_of
from ..runtime.blas import single_threaded_blas
from ..runtime.control import Control
from ..runtime.memory import require_memory
from ..runtime.threads import Team
from .align import split_keywords
from .keywords import SimilarityKeywords, takes_keywords
from .load import load_problem


@takes_keywords
def nsd_similarity(
    a: Any,
    b: Any,
    candidates: Any = None,
    *,
    factors: Any = None,
    **keywords: Unpack[SimilarityKeywords],
) -> Similarity:
    """How similar each node of `a` is to each node of `b`, by NSD, without matching them.

    The cost grows with the nodes and edges, not with the pairs.

    Args:
        a, b: The networks, in any form that `align` takes.
        candidates: Scored pairs, decomposed to make the prior. None makes it uniform.
        factors: The prior itself, as two matrices with a row per node of `a` and of `b`.

    Raises:
        InputError: An input or a setting cannot be used, or the factors cannot fit in memory.

    Example:
        >>> similarity = alignviz.nsd_similarity("yeast.el", "human.el", "blast.tsv", components=50)
        >>> similarity.split("CDC28", "CDK1").sum(axis="columns")
    """
    settings, options = split_keywords({"method": "nsd", **keywords})
    for name in sorted(
        keywords.keys() & settings.given().keys() - SimilarityKeywords.__optional_keys__
    ):
        raise InputError(
            f"A similarity does not depend on {name}. Leave it out, or call alignviz.align."
        )
    problem = load_problem(a, b, candidates, factors=factors, options=options)
    settings = settings.resolved(problem.candidates is not None)
    prior = Prior.choose(problem, settings)
    require_memory(factor_bytes(problem, prior, settings), "NSD", SMALLER_FACTORS)
    with Team(settings.threads) as team, single_threaded_blas():
        return similarity_of(problem, prior, settings, team, Control())
