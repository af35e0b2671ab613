"""A still heatmap of the inputs, which the browser shows while it loads the dashboard's scripts."""

import base64
from io import BytesIO

from bokeh.document import Document
from PIL import Image

from ..model.problem import Problem
from ..views import palette
from ..views.heatmap import COLOURS, Heatmap
from ..views.raster import FEW_POINTS
from ..views.sources import SOURCES
from .html_pane import render

# Ordering more nodes than this would hold up the dashboard itself.
MOST_NODES = 100_000
# Scripts in the head would keep the browser from drawing anything until they had all run.
_SCRIPTS_LAST = """
{% block js_resources %}{% endblock %}
{% block inner_body %}{{ preview }}{{ bokeh_js }}{{ super() }}{% endblock %}
"""


def add_preview(document: Document, problem: Problem) -> None:
    if sum(problem.shape) > MOST_NODES or len(problem.candidates or ()) > FEW_POINTS:
        return
    heatmap, png = Heatmap(problem, None), BytesIO()
    image = Image.fromarray(heatmap.picture().layers["scores"]["image"][0][::-1])
    image.putpalette(b"".join(bytes.fromhex(colour[1:7]) for colour in COLOURS))
    image.save(png, "png")
    document.template = _SCRIPTS_LAST  # type: ignore[assignment]
    document.template_variables["preview"] = render(
        "preview", problem=problem, shows=SOURCES[heatmap.source or ""], palette=palette,
        png=base64.b64encode(png.getvalue()).decode(),
    )  # fmt: skip
