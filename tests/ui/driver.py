"""A page with no browser, worked through the controls that it has drawn."""

import base64
import html
import json
import re

from alignviz.ui import plot
from alignviz.ui.app import Explorer
from alignviz.ui.page import Page
from alignviz.ui.session import Permissions, Session
from alignviz.ui.shared_state import SharedState

_CONTROL = re.compile(r"<(?:button|input|tr|form|select)\b[^>]*\bdata-do=[^>]*>")


def without_plots(monkeypatch):
    """Building and warming the figures takes most of the time, and only a browser shows them."""
    monkeypatch.setattr(plot.Plot, "prepare", lambda self: None)
    monkeypatch.setattr("alignviz.ui.page.WARM_UP.ask", lambda steps: None)


class Tab:
    def __init__(self, workspace, autosaves, remembered=(), alone=None):
        """Given an `Explorer` for a workspace, it is one of that explorer's views."""
        is_view = isinstance(workspace, Explorer)
        self.shared = workspace._shared if is_view else SharedState(Session(workspace))
        self.page = Page(self.shared, Permissions(autosaves=autosaves), alone=alone)
        self.state, self.downloads, self.regions = self.page.state, {}, {}
        self.page.pane.present = lambda regions, **_: self.regions.update(regions)
        self.page.pane.download = self.downloads.__setitem__
        self.is_woken = False
        self.page.pane.wake = lambda: setattr(self, "is_woken", True)
        self.do("page.arrive", *remembered)

    @property
    def workspace(self):
        return self.shared.workspace

    @property
    def message(self):
        return self.text("message")

    def text(self, region):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", self.regions[region])).split())

    def send(self, action, *arguments):
        self.is_woken = False
        self.page._dispatch(action, list(arguments))
        assert "unexpectedly" not in self.message

    def do(self, action, *arguments):
        """Act, and wait until all work has ended."""
        self.send(action, *arguments)
        self.settle()

    def settle(self):
        while self.is_woken or self.state.busy:
            self.shared.session.work.workspace.wait()
            self.send("page.poll")

    def control(self, key):
        """The action and arguments that this key would send now, or None."""
        for tag in _CONTROL.findall("".join(self.regions.values())):
            if f'data-key="{key}"' in tag and not re.search(r"\sdisabled\b", tag):
                arguments = re.search("data-args='(.*?)'", tag)
                action = re.search('data-do="(.*?)"', tag)[1]
                return action, *(json.loads(arguments[1]) if arguments else ())
        return None

    def press(self, *keys):
        for key in keys:
            if control := self.control(key):
                self.do(*control)

    def upload(self, role, name, data, place=0):
        data = data.encode() if isinstance(data, str) else data
        self.do("load.chunk", role, place, name, len(data), 0, base64.b64encode(data).decode())

    def close(self):
        self.shared.session.work.abandon(self.page)
