"""The table of pairs on its own."""

from typing import Any

from ..api.alignment import Alignment
from ..views.public import require_alignment
from .html_pane import HtmlPane, render
from .listing import FILTERS, Listing, Search


def pair_table(alignment: Alignment, *, height: int = 400) -> HtmlPane:
    """A searchable, sortable table of the pairs, least confident first, as a Panel object.

    Pages come from Python as they are needed. For the whole table, use `alignment.pairs`.
    """
    require_alignment(alignment)
    listing, problem = Listing(Search()), alignment.problem
    filters = {name: label for name, label in FILTERS.items() if name != "changed"}

    def refresh(action: str, arguments: list[Any]) -> None:
        part, _, name = action.partition(".")
        if part == "table":
            getattr(listing, f"on_{name}")(*arguments)
        listing.arrange(alignment, None, problem)
        listing.fill_page(alignment, None, problem)
        table = render(
            "table", rows=listing.shown, listing=listing, editable=False,
            filters=filters, ticked=(), picks=0, selected=None, reviewing=False,
        )  # fmt: skip
        pane.present({"table": table})

    skeleton = '<section class="card pairs alone" data-region="table"></section>'
    pane = HtmlPane(refresh, {}, skeleton=skeleton, height=height, sizing_mode="stretch_width")
    refresh("page.poll", [])
    return pane
