"""The one Panel component that the dashboard is drawn on.

Python renders each region as HTML from an autoescaping template, so users' names are always text.
The browser patches its page to match, and sends back what was clicked or typed. While work is
under way it also asks for news, so no background thread ever touches a Bokeh document.
"""

import base64
import time
from collections.abc import Callable, Mapping
from functools import partial
from importlib.resources import files
from pathlib import PurePath
from typing import Any, ClassVar

import jinja2
import panel as pn
import param
from bokeh.models.widgets import Div
from panel.custom import Children, JSComponent
from panel.io.resources import LOCAL_DIST

from ..api.decision_table import signature
from ..views import palette
from ..views.formatting import counted
from ..views.naming import caption, suggestions
from ..views.pictures.options import FORMATS
from .visitors import REFUSAL
from .wording import ANSWER_WORDS, GOALS, in_page_words

SILENT_SECONDS = 3.0
_STATIC = files(__package__) / "static"
_COLOURS = "".join(
    f"--{name.lower().replace('_', '-')}:{value};"
    for name, value in vars(palette).items()
    if name.isupper()
)


def number(value: float, digits: int = 2) -> str:
    """For reading: thousands marked, a true minus sign, and small values kept visible."""
    text = f"{value:.2g}" if 0 < abs(value) < 10**-digits and digits else f"{value:,.{digits}f}"
    return text.replace("-", "−")


_templates = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.filters.update(
    number=number,
    count=lambda value: f"{value:,}",
    counted=counted,
    chance=lambda value: f"{value:.2f}",
    caption=caption,
    signature=signature,
    suggestions=suggestions,
    in_page_words=in_page_words,
    basename=lambda name: PurePath(name).name or name,
)
_templates.globals.update(picture_formats=FORMATS, goals=GOALS, answer_words=ANSWER_WORDS)


def render(template: str, /, **values: Any) -> str:
    return _templates.get_template(f"{template}.html").render(values)


def use_own_styles(doc: Any) -> None:
    """Panel points a session at its own server only while it writes the page's HTML.

    A page that takes long to connect gets a new session, which would use Panel's CDN.
    """
    if doc.session_context:
        above = f"{pn.state.rel_path}/" if pn.state.rel_path else ""
        doc.template_variables.setdefault("dist_url", above + LOCAL_DIST)


class HtmlPane(JSComponent):
    skeleton = param.String(doc="HTML with `data-region` and `data-plot` elements to fill.")
    plots = Children()
    plot_names = param.List([], doc="For each of `plots`, the `data-plot` element that holds it.")
    opening = param.Dict({}, doc="The regions as they first appear. Later ones come as messages.")
    reconnects = param.Boolean(False, doc="Whether it is the whole page, and so may reload it.")

    _esm = (_STATIC / "html_pane.js").read_text("utf-8")
    _stylesheets: ClassVar[list[str]] = [
        f":host{{{_COLOURS}}}"
        + "".join(
            (_STATIC / name).read_text("utf-8")
            for name in ("style.css", "review.css", "groups.css", "pictures.css")
        )
    ]

    def __init__(
        self, listener: Callable[[str, list[Any]], None], plots: Mapping[str, Any], **params: Any
    ) -> None:
        super().__init__(margin=0, plots=list(plots.values()), plot_names=list(plots), **params)
        self._listener = listener
        self.admits: Callable[[Any], bool] = lambda context: True
        """Asked of each server session that is to show this pane."""
        self._woken_at: float | None = None
        self._handled: int | None = None
        self._sent: dict[str, str] = {}

    def present(self, regions: Mapping[str, str], **news: Any) -> None:
        """Send the regions that changed, the last message handled, and `news` for the script."""
        if self._handled is None:
            self.opening = dict(regions)
            return
        changed = {name: html for name, html in regions.items() if self._sent.get(name) != html}
        self._sent |= changed
        self._send_msg({"regions": changed, "handled": self._handled, **news})

    def wake(self) -> None:
        """Have the browser ask for news. Any thread or session may call this."""
        if self._woken_at is None:
            self._woken_at = time.monotonic()
            self._send_msg({"stale": True})

    @property
    def is_silent(self) -> bool:
        """Whether it has ignored a wake. JupyterLab does not tell Python when it clears a cell."""
        return self._woken_at is not None and time.monotonic() - self._woken_at > SILENT_SECONDS

    def download(self, name: str, data: bytes) -> None:
        self._send_msg({"name": name, "data": base64.b64encode(data).decode()})

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        use_own_styles(doc)
        if doc.session_context and not self.admits(doc.session_context):
            return Div(text=REFUSAL, render_as_text=True)
        return super()._get_model(doc, root, parent, comm)

    def _handle_msg(self, data: dict[str, Any]) -> None:
        if pn.state.loaded:
            self._answer(data)
        else:
            # The first message can overtake the browser's word that it is ready. Until that
            # comes, Panel drops changes to the plots.
            pn.state.onload(partial(self._answer, data))

    def _answer(self, data: dict[str, Any]) -> None:
        self._handled, self._woken_at = data["id"], None
        if data["do"] == "page.arrive":
            # A view that has just appeared knows only the opening.
            self._sent.clear()
        self._listener(data["do"], data["args"])
