import os
import signal
from pathlib import Path

import pytest

from alignviz.datasets.catalogue import DATASETS

CLONE = Path(__file__).parents[1]
_FULL_SET = Path(os.environ.get("ALIGNVIZ_SHARED", CLONE.parent / "shared"))
SHARED = _FULL_SET if _FULL_SET.exists() else CLONE
"""It holds `data`. The maintainers' folder also has some files that no command downloads."""

# A shell's background job ignores Ctrl-C, and so would every program that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


def if_present(path):
    if not path.exists():
        pytest.skip(f"needs {path.name}, which `alignviz download` does not fetch")
    return path


@pytest.fixture(scope="session")
def data():
    """The folder of real networks."""
    if not all((SHARED / "data" / each.folder).exists() for each in DATASETS.values()):
        pytest.skip("needs the real networks of `alignviz download all`")
    return SHARED / "data"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") and SHARED != CLONE:
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure in CI: {report.longrepr}"
    return report
