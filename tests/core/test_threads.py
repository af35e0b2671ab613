"""A second thread cannot slow a small problem down, since it is never woken."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from alignviz.api.run import run
from alignviz.model.settings import Settings
from alignviz.runtime import threads

from .reference import random_problem


@pytest.fixture
def handed_over(monkeypatch):
    tasks = []

    class WatchedPool(ThreadPoolExecutor):
        def submit(self, task):
            tasks.append(task)
            return super().submit(task)

    monkeypatch.setattr(threads, "ThreadPoolExecutor", WatchedPool)
    return tasks


@pytest.mark.parametrize("method", ["bp", "klau"])
def test_a_second_thread_is_woken_only_for_enough_work(method, handed_over, monkeypatch):
    problem = random_problem(0, least=40, most=50, density=0.1)
    settings = Settings(method=method, iterations=20, threads=2)
    alone = run(problem, settings)
    assert not handed_over

    monkeypatch.setattr(threads, "MIN_WORK_PER_THREAD", 50)
    shared = run(problem, settings)
    assert handed_over
    assert (shared.mate == alone.mate).all()
