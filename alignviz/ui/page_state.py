"""What one page has to itself, and the base of its parts."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from ..model.arrays import Array
from ..model.decisions import Answer
from ..model.edits import EditKind
from .background import Background
from .session import Permissions
from .shared_state import SharedState

RIGHT, SHARED, DIFFERENT, STABLE = QUESTIONS = (
    "Which pairs are right?", "What is shared?", "What differs?", "How do runs compare?",
)  # fmt: skip
"""What a user comes to a tab for. The tab bar is divided by these."""


class Saved(NamedTuple):
    """A picture of `views/pictures/registry.py`, as a part shows it."""

    name: str
    options: Mapping[str, Any] = {}


class PageState:
    def __init__(
        self,
        shared: SharedState,
        permissions: Permissions,
        handle: Callable[[Callable[[], Any]], None],
        first_tab: str,
        group_tabs: Sequence[str],
        is_alone: bool,
    ) -> None:
        self._group_tabs, self._is_alone = group_tabs, is_alone
        self._groups: object = None
        self.shared, self.permissions = shared, permissions
        self.handle = handle
        """Makes a change and then refreshes the page. For events that come from plots."""
        self.background = Background(self.complain)
        self.has_begun = False
        self.tab = self.first_tab = first_tab
        self.dialog: str | None = None
        self.complaint: str | None = None
        self.note: str | None = None
        """What the last action did that the user may not expect."""
        self.typed: tuple[int, str] = -1, ""
        """A node of A, and as much of a partner's name as has been typed for it."""
        self._workspace = shared.workspace

    @property
    def busy(self) -> bool:
        return self.shared.running or self.shared.background.busy or self.background.busy

    @property
    def shows_two(self) -> bool:
        """Whether its views are those of pairs, as against those of groups."""
        return self.tab not in self._group_tabs

    def catch_up(self) -> None:
        self.background.collect()
        groups = self.shared.session.groups
        if groups is not self._groups and not self._is_alone:
            is_kept = groups and not self.shows_two
            self._groups = groups
            self.tab = self.tab if is_kept else self._group_tabs[0] if groups else self.first_tab
        self.shared.catch_up(self.shows_two)
        if self._workspace is not self.shared.workspace:
            self._workspace, self.typed = self.shared.workspace, (-1, "")
            self.background.forget()

    def complain(self, text: str) -> None:
        self.complaint = text

    def edit(
        self, kind: EditKind, rows: Sequence[int] | Array, cols: Sequence[int] | Array
    ) -> None:
        """Make an edit of these nodes of A and of B, and say which earlier answers give way."""
        self.note = self.shared.edit(kind, rows, cols)

    def answer(self, answer: Answer, row: int, col: int) -> None:
        """As `edit`, for one pair, or for one node and -1."""
        self.note = self.shared.answer(answer, row, col)


class Part:
    """A region of the page. Its `on_…` methods answer the controls in its template."""

    title: ClassVar[str] = ""
    """The label of its tab."""
    question: ClassVar[str] = SHARED
    """One of `QUESTIONS`. The tabs of groups are few, and have none."""
    height: ClassVar[int] = 520
    """In pixels, when it is shown alone."""
    steers: ClassVar[bool] = False
    """Whether it starts runs on two networks, so that two of some groups cannot use it."""
    plots: Sequence[Any] = ()
    """Its `Plot`s. A tab shows those that its template names in a `data-shows` attribute."""

    def __init__(self, page: PageState) -> None:
        self.page, self.shared = page, page.shared

    def why_unavailable(self) -> str | None:
        """What the data lacks for this tab, which is then left out. Asked at every refresh."""
        if self.steers and self.shared.groups:
            return "These two networks are shown as they were grouped. Steer them with the others."
        return None

    def update(self) -> None:
        """Follow the state, ask for slow work, and hand the plots their pictures."""

    def picture(self) -> Saved | None:
        """What its save control writes, after `update`. With None, it has no such control."""
        return None

    def render(self) -> str:
        """The HTML, after `update`. It changes nothing."""
        raise NotImplementedError
