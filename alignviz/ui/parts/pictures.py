"""What the tabs that show one picture have in common: options, zoom, selection and saving."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from ...api.alignment import Alignment
from ...errors import InputError
from ...views.chart import Chart, Window
from ...views.figure import Figure
from ...views.pictures.registry import PICTURES
from ..html_pane import render
from ..page_state import PageState, Part, Saved
from ..plot import Plot


class PictureTab(Part):
    """Its view has the methods `figure`, `selection` and `row_at`, as `Adjacency` does."""

    name: ClassVar[str]
    """Of the tab, its template and its picture."""
    charts: ClassVar[Mapping[str, Chart]]
    """By panel."""
    view_class: ClassVar[Callable[..., Any]]
    height = 600

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._plots = {
            panel: Plot(page, f"{self.name}-{panel}", chart, partial(self._tapped, panel))
            for panel, chart in self.charts.items()
        }
        self.plots = list(self._plots.values())
        self.view: Any = None
        self.figure: Figure | None = None
        """The last that was drawn, which stays up until the next is ready."""
        self.choices: dict[str, Mapping[str, str]] = {}
        self.options: dict[str, Any] = {}
        self._chosen: dict[str, Any] = {}
        self._window: Window | None = None
        self._networks: object = None
        self._is_drawn, self._empty, self._picks = False, "", 0

    def why_unavailable(self) -> str | None:
        return super().why_unavailable() or PICTURES[self.name].lacks(self.shared.snapshot)

    def choices_for(self, result: Alignment) -> dict[str, Mapping[str, str]]:
        """For each option: its values and their labels. The first is the default; "" is None."""
        return {}

    def source(self) -> object:
        """What the view is made from."""
        return self.shared.result

    def followed(self, view: Any, is_picked: bool) -> Any:
        """The view to draw. `is_picked` says that a pair has just been selected elsewhere."""
        return view

    def update(self) -> None:
        result, value, self._is_drawn = self.shared.result, self.page.background.value, False
        if result is None:
            self.view = self.figure = None
            self._empty = "This picture appears after the first run."
            return
        if self._networks != (networks := (result.problem.a, result.problem.b)):
            self._networks, self._picks = networks, self.shared.picks
            self.forget()
        choices = value((self.name, "choices"), self.source(), lambda: [self.choices_for(result)])
        if choices is None:
            return
        self.choices, self.options = choices[0], dict(self._chosen)
        for name, offered in self.choices.items():
            if self.options.get(name) not in offered:
                self.options[name] = next(iter(offered))
        own = {name: each for name, each in self.options.items() if each and name != "panels"}
        source = self.source()
        view = value(self.name, (source, own), lambda: _or_why_not(self.view_class, source, own))
        if isinstance(view, str):
            self.view, self.figure, self._empty = None, None, view
        elif view is not None:
            is_picked, self._picks = self._picks != self.shared.picks, self.shared.picks
            self._draw(self.followed(view, is_picked and self.shared.selected is not None))

    def render(self) -> str:
        if self.figure is None:
            return render("pictures/empty", tab=self, text=self._empty or "Drawing…")
        return render(
            f"pictures/{self.name}", tab=self, view=self.view, drawn=self._is_drawn,
            zoomed=self._window is not None, selected=(self.shared.selected or (-1,))[0],
        )  # fmt: skip

    def picture(self) -> Saved | None:
        options = {name: each for name, each in self.options.items() if each}
        return Saved(self.name, options | {"window": self._window}) if self.figure else None

    def forget(self) -> None:
        """What was chosen for other networks."""
        self.view = self.figure = None
        self._chosen, self._empty = {}, ""
        self.move_to(None)

    def move_to(self, window: Window | None) -> None:
        self._window = window
        for plot in self.plots:
            plot.move_to(window)

    def on_set(self, name: str, value: str) -> None:
        if name in self.choices:
            self._chosen[name] = value

    def on_fit(self) -> None:
        self.move_to(None)

    def _draw(self, view: Any) -> None:
        # Panels zoom together.
        for plot in self.plots:
            if plot.window != self._window:
                self.move_to(plot.window)
                break
        panels, window = self.options.get("panels", "all"), self._window
        figure = self.page.background.value(
            (self.name, "figure"), (view, panels, window), lambda: view.figure(panels, window)
        )
        if figure is None:
            return
        self.view, self.figure, self._is_drawn, self._empty = view, figure, True, ""
        for panel, subplot in figure.subplots.items():
            plot, row = self._plots[panel], (self.shared.selected or (-1,))[0]
            plot.show(subplot.picture)
            plot.mark(row, {"selected": view.selection(panel, row) if row >= 0 else None})

    def _tapped(self, panel: str, x: float, y: float, window: Window) -> None:
        if self.view and (row := self.view.row_at(panel, x, y, window)) is not None:
            self.on_select(row)

    def on_select(self, row: int) -> None:
        """From this view, which therefore stays where it is."""
        self.shared.select_node(row)
        self._picks = self.shared.picks


def _or_why_not(view_class: Callable[..., Any], source: object, options: dict[str, Any]) -> Any:
    try:
        return view_class(source, **options)
    except InputError as error:
        return str(error)
