"""What the tables of an `Alignment` read from it, so that they need not import it."""

from typing import Protocol

import pandas as pd

from ..model.arrays import Ids
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution


class Result(Protocol):
    @property
    def problem(self) -> Problem: ...
    @property
    def as_solved(self) -> Problem: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def solution(self) -> Solution: ...
    @property
    def mate(self) -> Ids: ...
    @property
    def conserved(self) -> tuple[Ids, Ids]: ...
    @property
    def component_of(self) -> Ids: ...
    @property
    def shown_pairs(self) -> pd.DataFrame: ...
    @property
    def pairs(self) -> pd.DataFrame: ...
