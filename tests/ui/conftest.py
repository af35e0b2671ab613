import pytest

from .driver import Tab, without_plots


@pytest.fixture
def open_tab(tmp_path, monkeypatch):
    """Opens pages that share one folder of autosaves."""
    without_plots(monkeypatch)
    tabs = []

    def open_tab(workspace, *remembered, alone=None):
        tabs.append(Tab(workspace, tmp_path / "autosaves", remembered, alone))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
