"""How long each view takes to draw, from the click to the painted plot, in real Chromium.

    python -m benchmarks.views [--keep DIR] [NAME ...]

A NAME is a row of `benchmarks.known`. With --keep, its alignment is saved there, and used again.
"First" is on a new server, once it is idle. "Again" is the median of later visits.
A view that is over its limit, or a report of over 10 MB, fails the script.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

import alignviz
from tests.browser.driver import Dashboard, launch

from . import known
from .dashboard import opened, timed

SECONDS = {"larva-subset": 1.0, "dbp15k-zh-en": 3.0}
VIEWS = ("Trust", "Graph", "Adjacency", "Hierarchy", "Differences", "Types", "Weights")
REPORT_BYTES = 10e6


def saved(name: str, folder: Path) -> Path:
    path = folder.resolve() / f"{name}.alignviz"
    if not path.exists():
        inputs = next(row.inputs for row in known.rows() if row.name == name)
        alignviz.save(alignviz.align(**inputs), path)
    return path


def seconds_until_idle() -> float:
    """A server prepares its plots after the first screen, while a person looks at that."""
    started = time.perf_counter()
    (server,) = (each for each in psutil.Process().children() if "serve" in each.cmdline())
    while server.cpu_percent(2) > 5:
        pass
    return time.perf_counter() - started - 2


def visit(dashboard: Dashboard, view: str) -> float:
    """From a tab with no plot. The click is sent to the tab even if its question is closed."""
    dashboard.tab("Runs")
    tab = dashboard.root.get_by_role("tab", name=view, include_hidden=True)
    return timed(dashboard, lambda: tab.dispatch_event("click"))


def measure(dashboard: Dashboard) -> dict[str, list[float]]:
    times = {}
    for view in VIEWS:
        if dashboard.root.get_by_role("tab", name=view, include_hidden=True).count():
            times[view] = [visit(dashboard, view) for _ in range(4)]
    dashboard.tab("Adjacency")
    order = dashboard.root.get_by_label("Order by")

    def reorder(by: str) -> float:
        return timed(dashboard, lambda: order.select_option(by), "input")

    times["Adjacency, by module"] = [*map(reorder, ("module", "degree", "module"))][::2]
    for what, button, back in (
        ("zoomed to names", "Zoom to pair", "Show all"),
        ("side by side", "Side by side", "Overlaid"),
    ):
        times[f"Adjacency, {what}"] = seconds = []
        for _ in range(3):
            seconds.append(timed(dashboard, dashboard.button(button).click))
            dashboard.click(back)
    times["Modules"] = [visit(dashboard, "Modules") for _ in range(2)]
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", default=[*SECONDS], metavar="NAME")
    parser.add_argument("--keep", type=Path, metavar="DIR")
    arguments, misses = parser.parse_args(), 0
    print("| view | data | first, s | again, s |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = launch(playwright)
        for name in arguments.names:
            path = saved(name, arguments.keep or Path(scratch))
            with opened(browser, path) as (dashboard, _):
                print(f"| Warming up, unseen | {name} | {seconds_until_idle():.0f} | |", flush=True)
                for view, (first, *again) in measure(dashboard).items():
                    is_slow = first > SECONDS.get(name, max(SECONDS.values()))
                    misses += is_slow
                    figures = f"{first:.2f}{' (over)' * is_slow} | {statistics.median(again):.2f}"
                    print(f"| {view} | {name} | {figures} |", flush=True)
            report = Path(scratch, "report.html")
            alignviz.write_report(alignviz.load(path), report)
            misses += (size := report.stat().st_size) > REPORT_BYTES
            print(f"| The report | {name} | {size / 1e6:.1f} MB | |", flush=True)
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
