"""Methods by name. Each is imported on use, so that a run loads only its own kernels."""

from collections.abc import Callable
from importlib import import_module

from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..runtime.control import Control

Method = Callable[[Problem, Settings, Control], Solution]

_MODULES = {
    "auto": "auto.solve",
    "bp": "bp.solve",
    "klau": "klau.solve",
    "nsd": "nsd.solve",
    "isorank": "isorank",
    "lp": "lp.solve",
    "milp": "milp",
}


def method_named(name: str) -> Method:
    return import_module(f".{_MODULES[name]}", __package__).solve
