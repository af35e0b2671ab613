import os
import signal
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("ALIGNVIZ_SHARED", Path(__file__).parents[2] / "shared"))

# A shell's background job ignores Ctrl-C, and so would every program that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of real networks. Neither they nor their scorers are part of the repository."""
    if not all((SHARED / name).exists() for name in ("data", "score.py", "judge.py")):
        pytest.skip(f"needs the real networks and their scorers in {SHARED}")
    return SHARED / "data"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") and SHARED.exists():
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure in CI: {report.longrepr}"
    return report
