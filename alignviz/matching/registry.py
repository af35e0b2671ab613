"""Matchers by name."""

from importlib import import_module

from ..model.pattern import Pattern
from ..model.settings import Settings
from ..runtime.control import Control
from ..runtime.threads import Team
from .base import Matcher

# Imported on use, by (matcher, auction variant).
_MATCHERS = {
    ("exact", None): ("exact", "ExactMatcher"),
    ("dominant", None): ("dominant", "DominantMatcher"),
    ("greedy", None): ("greedy", "GreedyMatcher"),
    ("auction", "sequential"): ("auction", "SequentialAuction"),
    ("auction", "parallel"): ("auction", "ParallelAuction"),
    ("auction", "adaptive"): ("auction", "AdaptiveAuction"),
}


def make_matcher(
    settings: Settings, pattern: Pattern, team: Team | None = None, control: Control | None = None
) -> Matcher:
    variant = (settings.auction or "sequential") if settings.matcher == "auction" else None
    module, name = _MATCHERS[settings.matcher, variant]
    return getattr(import_module(f".{module}", __package__), name)(pattern, team, control)
