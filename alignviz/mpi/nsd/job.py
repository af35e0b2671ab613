"""An NSD problem and its solution as payloads. Names stay with the caller."""

import numpy as np

from ...model.candidates import Candidates
from ...model.edits import Constraints
from ...model.graph import Graph
from ...model.problem import Problem
from ...model.solution import Solution
from ..payload import Payload


def pack_problem(problem: Problem) -> Payload:
    job = {"a": problem.a.adjacency, "b": problem.b.adjacency, "directed": problem.directed}
    if problem.candidates is not None:
        job |= {"pairs": problem.candidates.pattern, "weights": problem.candidates.weights}
    if problem.factors is not None:
        job |= {"factor_a": problem.factors[0], "factor_b": problem.factors[1]}
    return job | vars(problem.constraints)


def unpack_problem(job: Payload) -> Problem:
    a, b = (Graph(np.arange(job[side].shape[0]), job[side], job["directed"]) for side in "ab")
    candidates = Candidates(job["pairs"], job["weights"]) if "pairs" in job else None
    factors = (job["factor_a"], job["factor_b"]) if "factor_a" in job else None
    problem = Problem(a, b, candidates, factors=factors)
    constraints = Constraints(job["pins"], job["forbidden"], job["open_a"], job["open_b"])
    vars(problem)["constraints"] = constraints
    return problem


def pack_solution(solution: Solution) -> Payload:
    result = {"mate": solution.mate, "plan": solution.plan, "notices": solution.notices}
    if solution.scores is None:
        return result
    return result | {"pairs": solution.scores.pattern, "scores": solution.scores.weights}


def unpack_solution(result: Payload) -> Solution:
    scores = Candidates(result["pairs"], result["scores"]) if "pairs" in result else None
    return Solution(result["mate"], scores, plan=result["plan"], notices=tuple(result["notices"]))
