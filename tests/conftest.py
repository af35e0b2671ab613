import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("ALIGNVIZ_SHARED", Path(__file__).parents[2] / "shared"))


@pytest.fixture(scope="session")
def data():
    """The folder of real networks, which are not part of the repository."""
    if not (SHARED / "data").is_dir():
        pytest.skip(f"needs the real networks in {SHARED / 'data'} (set ALIGNVIZ_SHARED)")
    return SHARED / "data"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure in CI: {report.longrepr}"
    return report
