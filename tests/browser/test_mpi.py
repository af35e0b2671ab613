import pytest

from alignviz.mpi.mpiexec import unavailable_reason


def test_prune_and_rerun_over_two_ranks(dashboard, server):
    if reason := unavailable_reason():
        pytest.skip(reason)
    dashboard.set(method="bp", iterations=40)
    dashboard.run()
    threaded = dashboard.pairs()
    on_ranks = dashboard.root.locator("p[title$='2 MPI ranks']", has_text="Up to date")
    assert on_ranks.count() == 0

    dashboard.set(back_end="mpi", ranks=2)
    dashboard.run()
    assert on_ranks.count() == 1
    assert dashboard.pairs() == threaded

    a, b = dashboard.prune(0)
    dashboard.run()
    assert on_ranks.count() == 1
    pruned = dashboard.pairs()
    assert threaded[a] == b != pruned.get(a)
    assert len(pruned) > 0.9 * len(threaded)
    assert not list((server.folder / ".jobs").iterdir())
