"""Reading candidates."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.pattern import sort_pairs
from .columns.scores import as_similarities, scale
from .detect import read_pairs_file
from .formats import objects
from .names.alike import candidates_from_names
from .names.resolve import Resolver
from .options import ReadOptions
from .reading import Reading, count, examples
from .text.parallel import release_memory
from .text.source import File, is_file


def read_candidates(
    source: Any, a: Graph, b: Graph, options: ReadOptions | None = None
) -> Candidates | None:
    """With no source, None, or those that `name_candidates` asks for. Raises `InputError`."""
    options = options or ReadOptions()
    if options.name_candidates is not None:
        if source is not None:
            raise InputError("Give either --candidates or --name-candidates, not both.")
        made = candidates_from_names(a, b, options.name_candidates)
        return replace(made, origin=replace(made.origin, options=options.given()))
    if source is None or isinstance(source, Candidates):
        return source
    reading = Reading("candidates", options)
    resolver = Resolver(a, b, reading)
    if is_file(source):
        links = read_pairs_file(File(source, reading), resolver)
    else:
        objects.describe(source, reading)
        links = objects.read_candidates(source, reading, resolver.shape, resolver.is_node)
    if not len(links):
        raise reading.error(
            "it holds no candidates",
            " ".join([*reading.notices, "Give some, or leave it out to align by topology alone."]),
        )
    resolved = resolver.resolve(links)
    resolver.account(resolved)
    rows, cols, known = resolved.rows, resolved.cols, resolved.known
    scores = as_similarities(links, reading)
    del links, resolved
    if not known.all():
        rows, cols, scores = rows[known], cols[known], None if scores is None else scores[known]
    # An object's arrays may be the user's own, which must not be scaled or held on to.
    candidates = Candidates(*sort_pairs(resolver.shape, rows, cols, scores, not is_file(source)))
    if len(candidates) < len(rows):
        keys = rows.astype(np.int64) * b.n_nodes + cols
        keys.sort()
        keys = np.unique(keys[1:][keys[1:] == keys[:-1]][:1000])
        labels = (
            f"{a.names[row]} – {b.names[col]}" for row, col in (divmod(x, b.n_nodes) for x in keys)
        )
        reading.note(
            f"Merged {count(len(rows) - len(candidates), 'repeated pair')}, keeping the best "
            f"score: {examples(labels)}."
        )
    scale(candidates.weights, reading)
    del rows, cols, scores
    release_memory(len(candidates))
    return replace(candidates, origin=reading.origin())
