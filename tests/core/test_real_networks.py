import json
import subprocess
import sys

import pytest

from alignviz.api.run import run
from alignviz.cli import main
from alignviz.model.settings import Settings
from alignviz.objective.kept_squares import squares_of
from alignviz.runtime.threads import Team
from benchmarks.problems import REAL, real
from tests.conftest import if_present


@pytest.mark.parametrize(("name", "floor"), [("lcsh-wiki-small", 1210), ("yeast-human", 3100)])
def test_bp_reaches_its_floor_and_an_independent_scorer_agrees(data, name, floor, tmp_path, capsys):
    a, b, candidates = (str(data / name / file) for file in REAL[name])
    pairs = str(tmp_path / "pairs.tsv")
    assert (
        main(["align", a, b, "--candidates", candidates, "--method", "bp", "-o", pairs, "--json"])
        == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert printed["objective"] >= floor
    script = if_present(data.parent / "score.py")
    scorer = [sys.executable, script, a, b, pairs, "--candidates", candidates]
    independent = json.loads(subprocess.check_output(scorer))
    assert independent.pop("outside_candidates") == 0
    assert {key: printed[key] for key in independent} == pytest.approx(independent)


@pytest.mark.parametrize(
    ("name", "entries", "floor", "optimum"),
    [
        ("lcsh-wiki-small", 8826, 1244, 1246.32),
        ("rat-mouse", 9456, 1313, 1317),
        ("yeast-human", 699_330, 3400, None),
    ],
)
def test_auto_reaches_its_floor(data, name, entries, floor, optimum):
    problem = real(data, name)
    assert len(squares_of(problem, Team(1))) == entries
    metrics = run(problem, Settings("auto")).metrics
    assert metrics.objective >= floor
    if optimum:
        assert metrics.upper_bound == metrics.objective == pytest.approx(optimum)
    else:
        assert metrics.gap < 0.2


def test_klau_brackets_the_optimum_and_claims_no_bound_when_approximate(data):
    problem = real(data, "lcsh-wiki-small")
    metrics = run(problem, Settings(method="klau")).metrics
    assert 1240 <= metrics.objective <= 1246.32 + 1e-9 <= metrics.upper_bound <= 1252
    assert run(problem, Settings(method="klau", matcher="dominant")).metrics.upper_bound is None


def test_klau_rounds_a_dense_problem_nearly_as_well_as_bp_and_keeps_its_bound(data):
    problem = real(data, "yeast-human")
    published, rounded = (
        run(problem, Settings("klau", iterations=100, rounding_steps=n)).metrics for n in (0, None)
    )
    assert published.objective < 1200 and rounded.objective > 3000
    assert rounded.objective < rounded.upper_bound == published.upper_bound
