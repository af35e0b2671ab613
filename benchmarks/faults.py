"""Checks that take too long for the test suite, in real Chromium. Everything is on loopback.

    python -m benchmarks.faults [cut] [kills] [nginx] [--seed N]

`nginx` needs nginx on the PATH, and uses the configuration in docs/dashboard.md.
"""

import argparse
import random
import re
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

from alignviz.workspace.autosave import list_autosaves
from tests.browser.driver import PATIENCE, ROOT, Dashboard, Server, launch, new_page
from tests.browser.proxy import Proxy, free_port

CUT_SECONDS, RUN_SECONDS = 60, 30
TABS, KILLS = 30, 3
TOKEN = "a-secret-for-this-check"
SMALL = [ROOT / "examples" / name for name in ("novel.tsv", "noisy-copy.tsv")]
SMALL += ["--candidates", ROOT / "examples" / "candidates.tsv"]

# Prunes one pair after another, and notes the edits whenever the page calls them saved.
EDITOR = """(root, pause) => {
  window.shownSaved = []
  const look = () => {
    if (root.querySelector(".autosave").textContent !== "Saved") return
    window.shownSaved = [...root.querySelectorAll(".edits li span")].map((each) => each.title)
  }
  new MutationObserver(look).observe(root, {subtree: true, childList: true, characterData: true})
  look()
  window.editor = setInterval(() => {
    if (root.dataset.state !== "idle") return
    const prune = root.querySelector("[data-key=x]:enabled")
    const control = prune ?? root.querySelector("[data-key=arrowdown]")
    control.click()
  }, pause)
}"""


def cut(browser: Browser, folder: Path, stack: ExitStack, _: random.Random) -> str:
    """The proxy is cut in the middle of a run, which ends while the page is away."""
    port = free_port()
    proxy = stack.enter_context(Proxy(port))
    public = f"http://localhost:{proxy.port}/"
    server = Server.of_alignviz(folder, "--port", port, "--public-url", public)
    stack.callback(server.stop)
    problems: list[str] = []
    dashboard = Dashboard(page := new_page(browser, problems)).open(server.url)
    stack.callback(page.close)
    pruned = [dashboard.prune(place) for place in (0, 1)]
    edits = dashboard.edits.all_text_contents()
    dashboard.set(method="bp", iterations=10**9, threads=1, time_limit=RUN_SECONDS)
    dashboard.root.locator("#run").click()
    expect(dashboard.status).to_contain_text("of 1,000,000,000", timeout=PATIENCE * 1000)
    proxy.cut()
    page.wait_for_timeout(1000 * CUT_SECONDS)
    with page.expect_navigation():
        proxy.mend()
        mended = time.monotonic()
    dashboard.settle()
    back = time.monotonic() - mended
    took = float(re.search(r"([\d.]+) s", dashboard.status.text_content())[1])
    assert took >= RUN_SECONDS and dashboard.edits.all_text_contents() == edits
    assert not set(pruned) & set(dashboard.pairs().items())
    assert not [each for each in problems if "outside request" in each], problems
    return f"back {back:.0f} s after a cut of {CUT_SECONDS} s, with the edits and a {took} s run"


def kills(browser: Browser, folder: Path, stack: ExitStack, rng: random.Random) -> str:
    """Many tabs edit while the server is killed. Each must get back what it called saved."""
    arguments = *SMALL, "--method", "bp", "--iterations", 20, "--port", free_port()
    server = Server.of_alignviz(folder, *arguments)
    stack.callback(lambda: server.stop())
    tabs = []
    for _ in range(TABS):
        tabs.append(Dashboard(new_page(browser, [])).open(server.url))
        stack.callback(tabs[-1].page.close)
    for _ in range(KILLS):
        for tab in tabs:
            tab.root.evaluate(EDITOR, rng.uniform(1500, 6000))
        tabs[0].page.wait_for_timeout(1000 * rng.uniform(10, 25))
        server.process.kill()
        promised = []
        for tab in tabs:
            tab.page.locator(".alignviz.lost").wait_for()
            promised.append(set(tab.page.evaluate("clearInterval(editor), shownSaved")))
        server = Server.of_alignviz(folder, *arguments)
        for tab, saved in zip(tabs, promised, strict=True):
            # All tabs reload at once, which takes minutes on a small, busy machine.
            back = tab.page.locator(".alignviz[data-state=idle]:not(.lost)")
            back.wait_for(timeout=4 * PATIENCE * 1000)
            titles = tab.edits.locator("span").all_text_contents()
            assert saved <= set(titles), f"lost {saved - set(titles)}"
        print(f"  {sum(map(len, promised))} edits shown as saved are back", flush=True)
    kept = sum(saved.curated for saved in list_autosaves(folder / ".state" / "autosave"))
    assert all(promised) and kept == TABS, (sum(map(bool, promised)), kept)
    return f"{TABS} tabs and {KILLS} kills lost none of {sum(map(len, promised))} saved edits"


def nginx(browser: Browser, folder: Path, stack: ExitStack, _: random.Random) -> str:
    """Under both ways of serving: no token, no data; with the token, every view."""
    inner, outer = free_port(), free_port()
    stack.enter_context(_nginx(folder, inner, outer))
    host = f"localhost:{outer}"
    own = ["-m", "alignviz", "serve", "--no-browser", "--port", inner]
    panel = ["-m", "panel", "serve", ROOT / "apps" / "dashboard.py", "--address", "127.0.0.1"]
    panel += ["--port", inner, "--prefix", "alignviz", "--allow-websocket-origin", host]
    for arguments, path, token in (
        (own, "", None),
        ([*own, "--public-url", f"http://{host}/alignviz/"], "", TOKEN),
        (panel, "dashboard", None),
        (panel, "dashboard", TOKEN),
    ):
        url, problems = f"http://{host}/alignviz/{path}", []
        server = Server(arguments, folder, {"ALIGNVIZ_TOKEN": token or ""})
        try:
            for query in ("", "?token=wrong"):
                _assert_no_data(browser, url + query)
            if token:
                page = new_page(browser, problems)
                _use_every_view(Dashboard(page).open(f"{url}?token={token}"))
                page.close()
        finally:
            server.stop()
        assert not problems and "Traceback" not in server.log, (problems, server.log)
    return "strangers got no data, and with the token every view worked, under both servers"


@contextmanager
def _nginx(folder: Path, inner: int, outer: int) -> Iterator[None]:
    manual = (ROOT / "docs" / "dashboard.md").read_text("utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.S)[1].replace("5006", str(inner))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} http { access_log off; "
        + "".join(f"{kind}_temp_path {folder / kind}; " for kind in kinds)
        + f"server {{ listen 127.0.0.1:{outer}; {location} }} }}"
    )
    command = ["nginx", "-p", folder, "-c", "nginx.conf", "-e", folder / "nginx.log"]
    with subprocess.Popen(command) as process:
        try:
            while process.poll() is None and not _is_listening(outer):
                time.sleep(0.05)
            assert process.poll() is None, (folder / "nginx.log").read_text()
            yield
        finally:
            process.terminate()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _assert_no_data(browser: Browser, url: str) -> None:
    page, received = new_page(browser, []), []
    page.on("websocket", lambda link: link.on("framereceived", lambda data: received.append(data)))
    received.append(page.goto(url).text())
    page.get_by_text(re.compile("needs a token|answers only as localhost")).wait_for()
    assert page.locator(".alignviz").count() == 0 and " nodes, " not in str(received)
    page.close()


def _use_every_view(dashboard: Dashboard) -> None:
    pair = dashboard.prune(0)
    dashboard.set(method="auto")
    dashboard.run()
    assert pair not in dashboard.pairs().items()
    assert all(dashboard.ink(plot) for plot in ("heatmap", "convergence", "neighbourhoods"))
    dashboard.tab("Graph")
    assert dashboard.ink("components") and dashboard.ink("drawing")
    for tab in ("Changes", "Runs"):
        dashboard.tab(tab)
        assert dashboard.root.locator(f"table.{tab.lower()} tbody tr").count()
    dashboard.tab("Sweep")
    dashboard.click("Run sweep")
    assert dashboard.ink("sweep")
    assert b"Network alignment report" in dashboard.download("Download report").read_bytes()
    dashboard.load("Most conserved", a=SMALL[0], b=SMALL[1], candidates=SMALL[3])
    assert dashboard.figure("matched") > 70


def main() -> None:
    checks = {each.__name__: each for each in (cut, kills, nginx)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", default=list(checks), metavar="CHECK")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.checks) - checks.keys():
        parser.error(f"There is no check called {unknown.pop()}. Choose {', '.join(checks)}.")
    with sync_playwright() as driver:
        browser = launch(driver) or parser.error("This needs Chromium on the PATH.")
        for name in arguments.checks:
            with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
                outcome = checks[name](browser, Path(folder), stack, random.Random(arguments.seed))
                print(f"{name}: {outcome}", flush=True)


if __name__ == "__main__":
    main()
