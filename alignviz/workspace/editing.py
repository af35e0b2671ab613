"""Changes to a list of edits."""

import math
from dataclasses import replace
from typing import get_args

import numpy as np

from ..errors import InputError
from ..model.edits import Edit, EditKind, Relation
from ..model.problem import Problem
from .snapshot import Edits


def check_edit(edit: Edit, problem: Problem) -> None:
    """Refuse an edit that means nothing. Unknown names and conflicts show when it is resolved."""
    if edit.kind not in get_args(EditKind):
        kinds = ", ".join(get_args(EditKind))
        raise InputError(f"There is no edit called {edit.kind!r}. Use one of {kinds}.")
    if edit.relation not in (get_args(Relation) if edit.kind == "pin" else ("exact",)):
        relations = ", ".join(get_args(Relation))
        raise InputError(f"{edit.relation!r} cannot be used here. A pin is one of {relations}.")
    if edit.confidences and len(edit.confidences) != len(edit.a):
        raise InputError("Give a confidence for each pair, or none.")
    if not math.isfinite(edit.threshold):
        raise InputError(f"A score of {edit.threshold} cannot be a limit. Give a finite number.")
    if edit.kind == "prune_below":
        if problem.candidates is None:
            raise InputError("There are no candidate scores to prune by. Prune pairs instead.")
    elif edit.kind in ("pin", "prune", "adopt") and len(edit.a) != len(edit.b):
        raise InputError(f"To {edit.kind} pairs, give as many nodes of A as of B.")
    elif not (edit.a or edit.b) or (edit.kind == "prune_block" and not (edit.a and edit.b)):
        raise InputError("Nothing is selected. Select some pairs or nodes first.")


def without_rival_pins(edits: Edits, new: Edit, problem: Problem) -> Edits:
    """`edits` less each pinned pair that shares a node with `new`.

    Another person's pin of the very same pair stays, and so does one with a note or a change.
    """
    rows, cols = problem.a.locate(new.a), problem.b.locate(new.b)
    pins = problem.constraints.pins
    if not ((pins[rows] >= 0).any() or np.isin(cols, pins).any()):
        return edits
    kept, pairs = [], set(zip(new.a, new.b, strict=False))
    for edit in edits:
        if edit.effect == "pin":
            rival = np.isin(problem.a.locate(edit.a), rows)
            rival |= np.isin(problem.b.locate(edit.b), cols)
            if new.kind == "pin" and (edit.author != new.author or edit.note or edit.change):
                rival &= [pair not in pairs for pair in zip(edit.a, edit.b, strict=True)]
            if rival.all():
                continue
            if rival.any():
                spared = np.flatnonzero(~rival)
                a, b = (tuple(side[place] for place in spared) for side in (edit.a, edit.b))
                confidences = tuple(edit.confidences[x] for x in spared if edit.confidences)
                edit = replace(edit, a=a, b=b, confidences=confidences)
        kept.append(edit)
    return tuple(kept)
