import pytest

from .driver import Dashboard, Server, launch, new_page

# A server that lives for one test neither warms up nor waits long for a run.
_BRIEF = "from alignviz.ui import page, server; page.WARM_UP.ask = id; server.STOP_SECONDS = 0.5"


@pytest.fixture(scope="package")
def browser():
    """Playwright keeps an event loop running in this thread, which other tests must not see."""
    playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    with playwright.sync_playwright() as driver:
        browser = launch(driver) or pytest.skip("needs Chromium on the PATH")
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
    assert not seen, "\n".join(seen)


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """One server for most tests. `server.folder` is its data folder."""
    folder = tmp_path_factory.mktemp("served")
    prelude = "from alignviz.workspace import open_work; open_work.CLOSED_SECONDS = 0.5"
    (folder / ".jobs").mkdir()
    env = {"ALIGNVIZ_MPI_FOLDER": str(folder / ".jobs"), "MPIR_CVAR_ENABLE_HEAVY_YIELD": "1"}
    server = Server.of_alignviz(folder, "--max-upload-mb", "8", env=env, prelude=prelude)
    yield server
    server.stop()


@pytest.fixture
def start_server(tmp_path):
    """Starts `alignviz serve ARGUMENTS` in `tmp_path`, for a test that needs its own."""
    servers = []

    def start(*arguments, env=None):
        servers.append(Server.of_alignviz(tmp_path, *arguments, env=env, prelude=_BRIEF))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(scope="package")
def kept_tab(browser):
    """With its list of problems. A tab that has compiled Bokeh's scripts loads twice as fast."""
    problems = []
    return new_page(browser, problems), problems


@pytest.fixture
def dashboard(server, kept_tab):
    """A fresh page on the built-in example, already aligned."""
    (page, problems), before = kept_tab, len(server.log)
    problems.clear()
    yield Dashboard(page).open(server.url)
    seen = list(problems)
    # Otherwise the next test would return to a run that this one left going.
    page.evaluate("addEventListener('pagehide', () => sessionStorage.clear())")
    page.goto("about:blank")
    assert not seen, "\n".join(seen)
    assert "Traceback" not in server.log[before:], server.log[before:]


@pytest.fixture
def conserving(dashboard):
    """The example again, aligned by `auto`."""
    dashboard.click("Load")
    dashboard.tab("Examples")
    dashboard.click("Most conserved", dashboard.root.get_by_role("dialog"))
    dashboard.click("Open proteins")
