"""Each method's `solve`, imported on use so that a run loads only its own kernels."""

from collections.abc import Callable
from importlib import import_module

from ..model.problem import Problem
from ..model.registry import Method
from ..model.settings import Settings
from ..model.solution import Solution
from ..runtime.control import Control


def solver_of(method: Method) -> Callable[[Problem, Settings, Control], Solution]:
    return import_module(f".{method.module}", __package__).solve
