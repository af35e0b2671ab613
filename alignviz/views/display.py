"""Getting a notebook ready to show plots."""

import sys
from typing import Any

import holoviews as hv
import panel as pn


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _as_panel_shows(plot: hv.core.Dimensioned) -> Any:
    return pn.pane.HoloViews(plot).layout._repr_mimebundle_()


def prepare_notebook() -> None:
    """Load the JavaScript into the notebook itself, unless the user has loaded it already.

    The default is to fetch it from a CDN.
    """
    if in_notebook() and not hv.Store.output_settings.backend_list:
        pn.config.inline = True  # type: ignore[misc]
        hv.extension("bokeh", inline=True, logo=False)
        # HoloViews' own display takes its stylesheets from the CDN even so, and Panel's does not.
        formatter = sys.modules["IPython"].get_ipython().display_formatter.mimebundle_formatter
        formatter.for_type(hv.core.Dimensioned, _as_panel_shows)
