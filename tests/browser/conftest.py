import shutil

import pytest

from .driver import BROWSERS, Dashboard, Server, new_page


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Opens tabs. A console error or a request to an outside host in any fails the test."""
    pages, problems = [], []

    def open_page():
        pages.append(new_page(browser, problems))
        return pages[-1]

    open_page.problems = problems
    yield open_page
    seen = list(problems)
    for page in pages:
        page.context.close()
    assert not seen


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for most tests. `server.folder` is its data folder."""
    folder = tmp_path_factory.mktemp("served")
    prelude = "from alignviz.workspace import open_work; open_work.CLOSED_SECONDS = 2"
    server = Server.of_alignviz(folder, "--max-upload-mb", "8", prelude=prelude)
    yield server
    server.stop()


@pytest.fixture
def start_server(tmp_path):
    """Starts `alignviz serve ARGUMENTS` in `tmp_path`, for a test that needs its own."""
    servers = []

    def start(*arguments, env=None):
        servers.append(Server.of_alignviz(tmp_path, *arguments, env=env))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def dashboard(server, page):
    """A fresh tab on the built-in example, already aligned."""
    before = len(server.log)
    yield Dashboard(page).open(server.url)
    assert "Traceback" not in server.log[before:], server.log[before:]
