"""A real server and a real browser, driven as a person would. The benchmark uses these too."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).parents[2]
PATIENCE = 150
"""Seconds. The first run of all compiles, perhaps on a busy machine."""
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
LOOPBACK = ("127.0.0.1", "localhost")
LAPTOP = {"width": 1366, "height": 768}
ENDLESS = {"method": "bp", "iterations": 10**9}

_FOCUSED = """(root) => {
  const control = root.getRootNode().activeElement
  return control?.getAttribute("aria-label") ?? control?.textContent.trim()
}"""
_PLOT = """(name) => {
  const model = Bokeh.documents.map((doc) => doc.get_model_by_name(name)).find(Boolean)
  return model && Bokeh.index.find_one(model)
}"""


class Server:
    """`python ARGUMENTS`, which must print its address. Its state stays under `folder`."""

    def __init__(self, arguments, folder, env=None, python=sys.executable):
        self.folder = Path(folder)
        self._log = tempfile.NamedTemporaryFile(suffix=".log")  # noqa: SIM115
        own = {"ALIGNVIZ_STATE_DIR": str(self.folder / ".state"), "PYTHONUNBUFFERED": "1"}
        self.process = subprocess.Popen(
            [python, *map(str, arguments)], cwd=self.folder,
            env=os.environ | own | {"PYTHONPATH": str(ROOT)} | (env or {}),
            stdin=subprocess.DEVNULL, stdout=self._log, stderr=subprocess.STDOUT,
        )  # fmt: skip
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(r"(http://(?:127\.0\.0\.1|localhost):\d+\S*)\s", self.log)):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"The server did not start:\n{self.log}")
            time.sleep(0.02)
        self.url = found[1]
        self.port = urlsplit(self.url).port

    @classmethod
    def of_alignviz(cls, folder, *arguments, env=None, prelude=""):
        """`prelude` is Python to run first."""
        program = ["-c", f"{prelude}; import alignviz.__main__"] if prelude else ["-m", "alignviz"]
        command = [*program, "serve", "--port", "0", "--no-browser", *arguments]
        return cls(command, folder, env)

    @property
    def log(self):
        return Path(self._log.name).read_text()

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        try:
            self.process.wait(15)
        finally:
            self.process.kill()


def launch(playwright):
    """Chromium, able to reach only loopback, or None if there is none on the PATH."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    # Blocking with Playwright's routes would turn off the cache, and slow down every page.
    rules = ", ".join(["MAP * ~NOTFOUND", *(f"EXCLUDE {host}" for host in LOOPBACK)])
    flags = ["--no-proxy-server", f"--host-resolver-rules={rules}"]
    return path and playwright.chromium.launch(executable_path=path, args=flags)


def new_page(browser, problems):
    """A tab that notes outside requests and console errors in `problems`."""
    page = browser.new_page(viewport=LAPTOP)
    page.set_default_timeout(PATIENCE * 1000)

    def note_if_outside(request):
        parts = urlsplit(request.url)
        if parts.scheme in ("http", "https") and parts.hostname not in LOOPBACK:
            problems.append(f"outside request: {request.url}")

    page.on("request", note_if_outside)
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("pageerror", lambda error: problems.append(f"{page.url}: {error.stack or error}"))
    return page


class Dashboard:
    """Each action returns once the page has answered it and all work has ended."""

    def __init__(self, page):
        self.page = page
        self.root = page.locator(".alignviz").first
        self.rows = self.root.locator(".pairs tbody tr")
        self.edits = self.root.locator(".edits li")
        self.inspector = self.root.locator(".inspector")
        self.message = self.root.locator(".message")
        self.status = self.root.locator(".status")

    def open(self, url):
        self.page.goto(url)
        return self.settle()

    def settle(self):
        self.root.evaluate(
            """(root, seconds) => new Promise((resolve, reject) => {
              const look = () => root.dataset.state === "idle" ? resolve() : setTimeout(look, 10)
              setTimeout(() => reject(new Error("The page is still busy")), 1000 * seconds)
              look()
            })""",
            PATIENCE,
        )
        return self

    def button(self, name, within=None):
        return (within or self.root).get_by_role("button", name=name, exact=True).first

    def click(self, name, within=None):
        self.button(name, within).click()
        self.settle()

    def tab(self, name):
        tab = self.root.get_by_role("tab", name=name, include_hidden=True).last
        if not tab.is_visible():
            self.click(tab.get_attribute("data-question"))
        tab.click()
        self.settle()

    def choose(self, label, value):
        self.root.get_by_label(label, exact=True).select_option(value)
        self.settle()

    def set(self, **values):
        """Fill in fields by their parameter's name, such as `method="bp", beta=1`."""
        for name, value in values.items():
            if name == "method":
                self.root.locator(f".methods [value={value}]").click()
                self.settle()
                continue
            field = self.root.locator(f"[name={name}]")
            if not field.count():
                self.click("More settings")
            if isinstance(value, bool):
                field.set_checked(value)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(str(value))
            else:
                field.fill(str(value))
                field.press("Enter")
            self.settle()

    def run(self):
        self.root.locator("#run").click()
        self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def reach(self, name):
        """Press Tab until the control has the focus, and then Enter."""
        for _ in range(20):
            self.page.keyboard.press("Tab")
            if self.root.evaluate(_FOCUSED) == name:
                return self.press("Enter")
        raise AssertionError(f"Tab does not lead to {name}")

    def search(self, text):
        self.root.get_by_label("Search names").fill(text)
        self.settle()

    def select(self, place=0):
        """Click a row of the review list, and return its pair."""
        self.rows.nth(place).locator("td.a").click()
        self.settle()
        return self.selected()

    def selected(self):
        return tuple(self.inspector.locator("h2 span").all_text_contents())

    def prune(self, place=0):
        pair = self.select(place)
        self.click("Prune", self.inspector)
        return pair

    def listed(self):
        """The pairs on the table's present page."""
        sides = (self.rows.locator(f"td.{side}").all_text_contents() for side in "ab")
        return list(zip(*sides, strict=True))

    def figure(self, name):
        text = self.root.locator(f"[data-figure={name}] .value").text_content()
        return float(text.replace(",", "").replace("%", "").replace("−", "-"))

    def upload(self, role, path):
        self.root.locator(f"[data-upload={role}] input").set_input_files(path)
        self.settle()

    def load(self, goal=None, **files):
        """Upload files by role (a, b, candidates, truth) and align them."""
        self.click("Load")
        if goal:
            self.click(goal, self.root.get_by_role("dialog"))
        for role, path in files.items():
            self.upload(role, path)
        self.click("Align these")

    def download(self, button):
        """The path of what a button of the export dialog gives, such as "Download report"."""
        self.click("Save and export")
        with self.page.expect_download() as download:
            self.click(button)
        self.click("Close")
        return Path(download.value.path())

    def pairs(self):
        """All pairs, from the exported table."""
        lines = self.download("Download pairs.tsv").read_text("utf-8").splitlines()[1:]
        return dict(line.split("\t")[:2] for line in lines)

    # Plots are found by the names that they have in templates/page.html.

    def on_plot(self, plot, function, argument=None):
        """Call a JavaScript function of the plot's Bokeh view."""
        self.page.wait_for_function(f"(name) => ({_PLOT})(name)?.has_finished()", arg=plot)
        call = f"([name, argument]) => ({function})(({_PLOT})(name), argument)"
        return self.page.evaluate(call, [plot, argument])

    def layer(self, plot, name):
        """The columns that the browser holds for one layer."""
        columns = """(view, name) => Object.fromEntries(
          view.model.renderers.find((each) => each.name === name).data_source.columns().map(
            (key) => [key, key === "image" ? [] : [...view.model.renderers.find(
              (each) => each.name === name).data_source.get(key)]]))"""
        return self.on_plot(plot, columns, name)

    def ink(self, plot):
        """The share of the plot's pixels that are coloured."""
        share = """async (view) => {
          await view.ready
          const {canvas} = view.export("png", false)
          const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
          let inked = 0
          for (let i = 0; i < data.length; i += 4) inked += Math.abs(data[i] - data[i + 2]) > 15
          return 4 * inked / data.length
        }"""
        return self.on_plot(plot, share)

    def spot(self, plot, x, y):
        """Where a point of the plot is on the page."""
        place = """async (view, [x, y]) => {
          // A plot that has just appeared takes a few frames to find its size.
          for (let last = null; ; ) {
            await view.ready
            await new Promise((next) => requestAnimationFrame(() => requestAnimationFrame(next)))
            const {left, top} = view.el.getBoundingClientRect(), {x_scale, y_scale} = view.frame
            const spot = [left + x_scale.compute(x), top + y_scale.compute(y)]
            if (`${spot}` === `${last}`) return spot
            last = spot
          }
        }"""
        return self.on_plot(plot, place, [x, y])

    def gesture(self, move):
        """Do something to a plot with the mouse, and wait for the page's answer."""
        beat = self.root.get_attribute("data-beat")
        move(self.page.mouse)
        self.root.and_(self.page.locator(f":not([data-beat='{beat}'])")).wait_for()
        self.settle()

    def tap(self, plot, x, y):
        spot = self.spot(plot, x, y)
        self.gesture(lambda mouse: mouse.click(*spot))
