"""How quickly the dashboard answers, from the click to the redrawn views, in real Chromium.

    python -m benchmarks.dashboard [--data DIR] [--cold]
    python -m benchmarks.dashboard --review [NAME ...]
    python -m benchmarks.dashboard --million FILE.alignviz

The browser, which draws in software here, shares the machine with the server.
"""

import argparse
import re
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import alignviz
from alignviz.api.run import adopt
from alignviz.model.inputs import flag_of
from alignviz.model.settings import Settings
from tests.browser.driver import LAPTOP, Dashboard, Server, launch

from . import known
from .problems import REAL, planted

REPEATS = 5
REVIEWED = ("larva-subset", "anatomy", "dbp15k-zh-en")
ANSWERS = "yn02ysyn0y"

# Timed inside the page: from the next click or turn of the wheel, through the server's last
# answer, until every plot has repainted and the frame is out.
STOPWATCH = """(root, kind) => {
  window.stopwatch = new Promise((resolve) => {
    const start = async ({timeStamp}) => {
      const beat = root.dataset.beat
      while (root.dataset.beat === beat || root.dataset.state !== "idle") {
        await new Promise((next) => setTimeout(next, 4))
      }
      await Promise.all([...Bokeh.index.all_views()].map((view) => view.ready))
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - timeStamp) / 1000)))
    }
    addEventListener(kind, start, {once: true, capture: true})
  })
}"""

# From the next key until a frame is out that shows another question.
NEXT_QUESTION = """(root) => {
  const asked = () => root.querySelector("#question").dataset.row, last = asked()
  window.nextQuestion = new Promise((resolve) => {
    const start = async ({timeStamp}) => {
      while (asked() === last) await new Promise((next) => setTimeout(next, 2))
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - timeStamp) / 1000)))
    }
    addEventListener("keydown", start, {once: true, capture: true})
  })
}"""

SINCE_FIRST_PAINT = """() => {
  const [paint] = performance.getEntriesByName("first-contentful-paint")
  return (performance.now() - paint.startTime) / 1000
}"""


def timed(dashboard: Dashboard, gesture, kind: str = "click") -> float:
    dashboard.root.evaluate(STOPWATCH, kind)
    gesture()
    return dashboard.page.evaluate("window.stopwatch")


def report(what: str, where: str, seconds: list[float]) -> None:
    print(
        f"| {what} | {where} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |", flush=True
    )


@contextmanager
def opened(browser, *arguments, env=None):
    """A settled page on a new server, and the seconds since that server was launched."""
    page = browser.new_page(viewport=LAPTOP)
    page.set_default_timeout(600_000)
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        server = Server.of_alignviz(folder, *arguments, env=env)
        try:
            dashboard = Dashboard(page).open(server.url)
            dashboard.on_plot("heatmap", "(view) => view.ready")
            yield dashboard, time.perf_counter() - started
        finally:
            page.context.close()
            server.stop()


def time_first_picture(browser, where: str, *arguments) -> None:
    stills, lives = zip(*(first_pictures(browser, *arguments) for _ in range(REPEATS)), strict=True)
    report("Launch to a still picture, compiling", where, [*stills])
    report("Launch to the live heatmap, compiling", where, [*lives])


def first_pictures(browser, *arguments) -> tuple[float, float]:
    page = browser.new_page(viewport=LAPTOP)
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        server = Server.of_alignviz(folder, *arguments, env={"NUMBA_CACHE_DIR": folder})
        try:
            page.goto(server.url)
            page.locator("#similarity[data-drawn=true]").wait_for(timeout=120_000)
            Dashboard(page).on_plot("heatmap", "(view) => view.ready")
            live = time.perf_counter() - started
            return live - page.evaluate(SINCE_FIRST_PAINT), live
        finally:
            page.context.close()
            server.stop()


def time_starts(browser, cold: bool) -> None:
    if cold:
        with tempfile.TemporaryDirectory() as cache:
            empty = {"NUMBA_CACHE_DIR": cache}
            with opened(browser, env=empty) as (_, seconds):
                report("Launch to first result, compiling", "example", [seconds])
    starts = []
    for _ in range(4):
        with opened(browser) as (_, seconds):
            starts.append(seconds)
    # The first may have had kernels to compile.
    report("Launch to first result", "example", starts[1:])


def time_selection(dashboard: Dashboard, where: str) -> None:
    cells = [dashboard.rows.nth(place + 1).locator("td.a") for place in range(REPEATS)]
    report("Select a pair", where, [timed(dashboard, cell.click) for cell in cells])


def time_steering(browser, name: str, folder: Path) -> None:
    a, b, candidates = (folder / file for file in REAL[name])
    with opened(browser, a, b, "--candidates", candidates, "--method", "auto") as (dashboard, _):
        dashboard.page.wait_for_timeout(3000)
        time_selection(dashboard, name)
        # The best-connected pairs, whose loss disturbs the most.
        for _ in range(2):
            dashboard.click("Conserved")
        reruns, solves = [], []
        for _ in range(REPEATS):
            dashboard.select(0)
            prune, run = dashboard.button("Prune", dashboard.inspector), dashboard.button("Run")
            reruns.append(timed(dashboard, prune.click) + timed(dashboard, run.click))
            solves.append(float(re.search(r"([\d.]+) s", dashboard.status.text_content())[1]))
        report("Prune and rerun", name, reruns)
        report("… of which the method", name, solves)
        dashboard.set(method="bp", iterations=10**9)
        stops = []
        for _ in range(3):
            dashboard.button("Run").click()
            dashboard.page.wait_for_timeout(1000)
            stops.append(timed(dashboard, dashboard.button("Stop").click))
        report("Stop, to the best so far", name, stops)


def time_review(browser, name: str) -> None:
    arguments = []
    for role, value in known.named([name])[0].inputs.items():
        flag = [] if role in ("a", "b") else [flag_of(role)]
        arguments += flag * value if isinstance(value, bool) else [*flag, value]
    with opened(browser, *arguments) as (dashboard, _):
        page = dashboard.page
        dashboard.press("r")
        page.wait_for_timeout(3000)

        def next_question(key: str) -> float:
            dashboard.root.evaluate(NEXT_QUESTION)
            page.keyboard.press(key)
            return page.evaluate("window.nextQuestion")

        questions, updates = [], []
        for key in ANSWERS.replace("s", ""):
            dashboard.root.evaluate(STOPWATCH, "keydown")
            questions.append(next_question(key))
            updates.append(page.evaluate("window.stopwatch"))
            assert "Up to date" in dashboard.status.text_content()
        report("Answer, to the next pair", name, questions)
        report("Answer, to updated probabilities", name, updates)
        hurried = []
        for key in ANSWERS:
            hurried.append(next_question(key))
            page.wait_for_timeout(300)
        report("Answer three times a second, to the next pair", name, hurried)
        dashboard.settle().tab("Trust")
        line = dashboard.root.locator("#threshold")
        moves = [timed(dashboard, lambda: line.press("ArrowRight"), "keydown") for _ in range(3)]
        report("Move the threshold", name, moves)


def time_zoom(browser) -> None:
    problem = planted()
    where = f"{len(problem.candidates):,} candidates"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.alignviz")
        alignviz.save(adopt(problem, problem.truth.mate, Settings()), path)
        with opened(browser, path) as (dashboard, _):
            time_zooms(dashboard, where)


def time_zooms(dashboard: Dashboard, where: str) -> None:
    mouse = dashboard.page.mouse
    middle = "({model: {x_range: x, y_range: y}}) => [(x.start + x.end) / 2, (y.start + y.end) / 2]"
    mouse.move(*dashboard.spot("heatmap", *dashboard.on_plot("heatmap", middle)))
    zooms = [timed(dashboard, lambda: mouse.wheel(0, -200), "wheel") for _ in range(2 * REPEATS)]
    report("Zoom the heatmap", where, zooms)
    dashboard.click("Show all")
    time_selection(dashboard, where)


def time_million(browser, path: Path) -> None:
    with opened(browser, path.resolve()) as (dashboard, seconds):
        report("Launch to the saved result", path.stem, [seconds])
        dashboard.page.wait_for_timeout(5000)
        time_zooms(dashboard, path.stem)
        ends, results, root = [], [], dashboard.root.element_handle()
        for wait in (3, 30):
            dashboard.button("Run").click()
            dashboard.page.wait_for_timeout(1000 * wait)
            dashboard.root.evaluate(STOPWATCH, "click")
            started = time.perf_counter()
            dashboard.button("Stop").click()
            dashboard.page.wait_for_function("(run) => run.querySelector('#run')", arg=root)
            ends.append(time.perf_counter() - started)
            results.append(dashboard.page.evaluate("window.stopwatch"))
        report("Stop, to the end of the run", path.stem, ends)
        report("Stop, to the best so far", path.stem, results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help="the folder of real networks")
    parser.add_argument("--cold", action="store_true", help="also time the first start ever")
    parser.add_argument("--review", nargs="*", help="time only a review, of these known problems")
    parser.add_argument("--million", type=Path, help="time only this workspace, as `growth` saves")
    arguments = parser.parse_args()
    print("| action | input | median, s | slowest, s |\n|---|---|---:|---:|")
    with sync_playwright() as playwright:
        browser = launch(playwright) or parser.error("this needs Chromium on the PATH")
        if arguments.review is not None:
            for name in arguments.review or REVIEWED:
                time_review(browser, name)
            return
        if arguments.million:
            return time_million(browser, arguments.million)
        if arguments.cold and arguments.data:
            a, b, scores = (
                arguments.data.resolve() / "yeast-human" / f for f in REAL["yeast-human"]
            )
            time_first_picture(browser, "yeast-human", a, b, "--candidates", scores)
            time_first_picture(browser, "the same, without candidates", a, b)
        time_starts(browser, arguments.cold)
        for name in ("lcsh-wiki-small", "yeast-human") if arguments.data else ():
            time_steering(browser, name, arguments.data.resolve() / name)
        time_zoom(browser)


if __name__ == "__main__":
    main()
