"""The browser gets one page of a list at a time."""

PAGE_ROWS = 50


class Pager:
    def __init__(self) -> None:
        self.first = self.stop = self.total = 0

    @property
    def page(self) -> slice:
        return slice(self.first, self.stop)

    def fit(self, total: int) -> None:
        """Keep within a list of this length."""
        self.first = max(0, min(self.first, (total - 1) // PAGE_ROWS * PAGE_ROWS))
        self.stop, self.total = min(self.first + PAGE_ROWS, total), total

    def turn(self, pages: int) -> None:
        self.first += pages * PAGE_ROWS

    def turn_to(self, place: int) -> None:
        self.first = place - place % PAGE_ROWS
