"""Two ontologies as trees, A's on the left and B's on the right, with the pairs between them."""

from collections import Counter
from copy import copy
from typing import Any, NamedTuple, Self

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import invert
from ..model.problem import Problem
from . import palette
from .chart import Chart, Columns, Key, Layer, Picture, Window, columns_of, shortened
from .figure import ONE_AND_A_HALF_COLUMNS, Figure
from .naming import caption, node_called, titles
from .tree import Tree, has_hierarchy, lowest_above_most

ROWS = 24
"""Of A's tree at first, and the least that a picture has room for."""
UNFOLDED = 12
"""The children that one click shows."""

# Across the picture, a unit is about a letter.
_LEFT, _WIDTH, _INDENT, _MOST_INDENTS = (1.5, 58.0), 42, 1.5, 12
_GAP = _LEFT[0] + _WIDTH, _LEFT[1] - 1.5
_OUTSIDE = -1
_TEXT: dict[str, Any] = {
    "text_font_size": "11px",
    "text_align": "left",
    "background_fill_color": "white",
}
_DOT: dict[str, Any] = {
    "size": 8,
    "marker": hv.dim("shape"),
    "line_color": None,
    "tips": {"Term": "name", "Partner": "partner"},
}

CHART = Chart(
    {
        "branches": Layer(hv.Segments, line_color=palette.FAINT, line_width=0.8),
        "leaders": Layer(hv.Segments, line_color=palette.RULE, line_width=1),
        "bundles": Layer(
            hv.Segments, "Pairs not on show", line_color="#a5cbe6", line_alpha=0.55,
            line_width=hv.dim("width"),
        ),
        "pairs": Layer(hv.Segments, "Pair", line_color=palette.CONSERVED, line_width=1.2),
        "names": Layer(hv.Labels, text_color=hv.dim("ink"), **_TEXT),
        "matched": Layer(hv.Points, "Matched", fill_color=palette.CONSERVED, **_DOT),
        "only_a": Layer(hv.Points, "Only in A", fill_color=palette.ONLY_A, **_DOT),
        "only_b": Layer(hv.Points, "Only in B", fill_color=palette.ONLY_B, **_DOT),
        "folded": Layer(hv.Points, "Folded", size=8, marker="plus", fill_color=palette.MUTED),
        "selected": Layer(
            hv.Rectangles, fill_color=palette.SELECTED, fill_alpha=0.12, line_color=None
        ),
    },
    xaxis=None, yaxis=None,
)  # fmt: skip


def lacks(problem: Problem) -> str | None:
    if has_hierarchy(problem.a) and has_hierarchy(problem.b):
        return None
    return "There is no hierarchy. Give two ontologies, or edges of the type is_a or part_of."


class Line(NamedTuple):
    node: int
    depth: int
    hidden: int = 0
    """If not 0, the line stands for so many more children of the node."""


class Hierarchy:
    """A pair is drawn between the lines that stand for its two terms, which may be folded."""

    def __init__(self, alignment: Alignment, branch: str | None = None) -> None:
        """`branch` is a term of A. B's branch is the one that holds most of the partners."""
        problem, mate = alignment.problem, alignment.mate
        if reason := lacks(problem):
            raise InputError(reason)
        self.alignment, self._graphs = alignment, (problem.a, problem.b)
        self._mates = mate, invert(mate, problem.b.n_nodes)
        self.root = None if branch is None else node_called(problem.a, "A", str(branch))
        own, other_root = Tree(problem.a, self.root, mate >= 0), None
        if self.root is not None:
            partners = mate[own.order]
            other_root = lowest_above_most(problem.b, partners[partners >= 0], int(mate[self.root]))
        self._trees = own, Tree(problem.b, other_root, self._mates[1] >= 0)
        self.shown = {own.root}, {self._trees[1].root}
        """The terms that have a line on each side."""
        self._unfold_at_first()

    def with_shown(self, shown: tuple[set[int], set[int]]) -> Self:
        """Terms that have left their branch are dropped."""
        changed = copy(self)
        changed.shown = {self._trees[0].root}, {self._trees[1].root}
        for side, nodes in enumerate(shown):
            for node in nodes:
                changed.shown[side].update(self._trees[side].path_to(node))
        return changed

    def revealing(self, row: int) -> Self:
        changed = self.with_shown(self.shown)
        changed._show(0, row)
        return changed

    def after_click(self, x: float, y: float) -> Self | None:
        """With a term folded or unfolded, if the click was on its mark or on "more"."""
        side, line = self._line_at(x, y)
        if line is None or line.node not in self._trees[side].children:
            return None
        if not line.hidden and x > _x(side, line.depth) + _INDENT:
            return None
        changed, tree = self.with_shown(self.shown), self._trees[side]
        if line.hidden or self.shown[side].isdisjoint(tree.children[line.node]):
            changed._unfold(side, line.node, UNFOLDED)
        else:
            below = [each for each in self.shown[side] if line.node in tree.path_to(each)[1:]]
            changed.shown[side].difference_update(below)
        return changed

    def row_at(self, panel: str, x: float, y: float, window: Window) -> int | None:
        side, line = self._line_at(x, y)
        if line is None or line.hidden or line.node == _OUTSIDE:
            return None
        row = int(self._mates[1][line.node]) if side else line.node
        return row if row >= 0 else None

    def selection(self, panel: str, row: int) -> Columns | None:
        nodes = row, int(self._mates[0][row])
        boxes = [
            (_LEFT[side] - 1.2, _LEFT[side] + _WIDTH, -at - 0.5, -at + 0.5)
            for side, lines in enumerate(self._lines())
            for at, line in enumerate(lines)
            if line.node == nodes[side] >= 0 and not line.hidden
        ]
        return columns_of(("left", "right", "bottom", "top"), boxes)

    def figure(self, panels: str = "all", window: None = None) -> Figure:
        both = self._lines()
        marks: dict[str, list] = {"matched": [], "only_a": [], "only_b": []}
        names, branches, leaders = [], [], []
        links = self._links(both)
        for side, lines in enumerate(both):
            tree, graph, last = self._trees[side], self._graphs[side], {}
            linked = {ends[side] for ends in links}
            is_whole = tree.root == graph.n_nodes
            terms, pairs = tree.terms[tree.root] - is_whole, tree.pairs[tree.root]
            heading = f"{'AB'[side]}: {pairs:,} of {terms:,} terms matched"
            names.append((_LEFT[side] - 0.8, 1.2, heading, palette.MUTED))
            for at, line in enumerate(lines):
                x, last[line.depth] = _x(side, line.depth), at
                text, ink, is_folded = self._text(side, line)
                names.append((x + 1.2, -at, text + " ", ink))
                if line.depth:
                    above = _x(side, line.depth - 1)
                    branches += [(above, -last[line.depth - 1], above, -at), (above, -at, x, -at)]
                if at in linked:
                    leaders.append((x, -at, _GAP[side], -at))
                if line.node != _OUTSIDE and not line.hidden:
                    partner = int(self._mates[side][line.node])
                    other = (
                        str(caption(self._graphs[1 - side], partner)) if partner >= 0 else "none"
                    )
                    kind = "matched" if partner >= 0 else ("only_a", "only_b")[side]
                    shape, name = "plus" if is_folded else "circle", str(caption(graph, line.node))
                    marks[kind].append((x, -at, shape, name, other))
        ends = ("x0", "y0", "x1", "y1")
        strokes: dict[str, list] = {"pairs": [], "bundles": []}
        for (left, right, is_plain), count in links.items():
            width = min(0.5 + 0.6 * np.sqrt(count), 7)
            strokes["pairs" if is_plain else "bundles"].append(
                (_GAP[0], -left, _GAP[1], -right, width)
            )
        layers = {
            "branches": columns_of(ends, branches),
            "leaders": columns_of(ends, leaders),
            "names": columns_of(("x", "y", "text", "ink"), names),
            **{kind: columns_of((*ends, "width"), rows) for kind, rows in strokes.items()},
            **{
                k: columns_of(("x", "y", "shape", "name", "partner"), rows)
                for k, rows in marks.items()
            },
        }
        keys = [Key(CHART.layers[kind].legend, kind) for kind, rows in strokes.items() if rows]
        for kind, rows in marks.items():
            plain = [at for at, row in enumerate(rows) if row[2] == "circle"]
            keys += [Key(CHART.layers[kind].legend, kind, (*plain, 0)[0])] * bool(rows)
        height = max(*map(len, both), ROWS)
        picture = Picture(
            layers, Window(0, 100, 0.3 - height, 2), legend=[*keys, Key("Folded", "folded")]
        )
        title = "The two hierarchies, and the pairs between them"
        if self.root is not None:
            name = shortened(titles(self._graphs[0])[self.root], 50)
            title = f"The branch “{name}” and its counterpart"
        return Figure.of(title, CHART, picture, None, ONE_AND_A_HALF_COLUMNS, 0.13 + 0.023 * height)

    def _show(self, side: int, node: int) -> None:
        """With its partner."""
        self.shown[side].update(self._trees[side].path_to(node))
        self.shown[1 - side].update(self._trees[1 - side].path_to(int(self._mates[side][node])))

    def _unfold(self, side: int, node: int, count: int) -> list[int]:
        hidden = [
            each
            for each in self._trees[side].children.get(node, ())
            if each not in self.shown[side]
        ]
        hidden = hidden if len(hidden) == count + 1 else hidden[:count]
        for each in hidden:
            self._show(side, each)
        return hidden

    def _unfold_at_first(self) -> None:
        """The terms with most pairs below them, while there is room."""
        tree, waiting = self._trees[0], [self._trees[0].root]
        while waiting and (room := ROWS - max(len(self.shown[0]), len(self.shown[1]) * 5 // 4)) > 2:
            waiting.sort(key=lambda node: tree.pairs[node])
            waiting += self._unfold(0, waiting.pop(), min(room - 1, UNFOLDED))
        self._unfold(1, self._trees[1].root, int(np.clip(ROWS - len(self.shown[1]), 3, UNFOLDED)))

    def _lines(self) -> tuple[list[Line], list[Line]]:
        """B's terms follow the order of their partners, so that few pairs cross."""
        left = self._walk(0, {})
        places: dict[int, list[int]] = {}
        for at, line in enumerate(left):
            partner = -1 if line.hidden else int(self._mates[0][line.node])
            for node in self._trees[1].path_to(partner):
                places.setdefault(node, []).append(at)
        both = left, self._walk(1, {node: float(np.median(at)) for node, at in places.items()})
        rows = np.flatnonzero(self._mates[0] >= 0)
        inside = self._trees[0].holds[rows], self._trees[1].holds[self._mates[0][rows]]
        for side, lines in enumerate(both):
            if count := int((inside[1 - side] & ~inside[side]).sum()):
                lines.append(Line(_OUTSIDE, 0, count))
        return both

    def _walk(self, side: int, ranks: dict[int, float]) -> list[Line]:
        tree, lines, size = self._trees[side], [], self._graphs[side].n_nodes
        waiting = [Line(tree.root, -(tree.root == size))]
        while waiting:
            line = waiting.pop()
            lines += [line] * (line.depth >= 0)
            children = [] if line.hidden else tree.children.get(line.node, [])
            shown = [each for each in children if each in self.shown[side]]
            if 0 < len(shown) < len(children):
                waiting.append(Line(line.node, line.depth + 1, len(children) - len(shown)))
            shown.sort(key=lambda node: ranks.get(node, np.inf))
            waiting += [Line(each, line.depth + 1) for each in shown[::-1]]
        return lines

    def _links(self, both: tuple[list[Line], list[Line]]) -> Counter[tuple[int, int, bool]]:
        """How many pairs join each two lines, and whether those lines are the pair's own terms."""
        places = []
        for side, (tree, lines) in enumerate(zip(self._trees, both, strict=True)):
            # A term that is not on show belongs to its parent's "more", or else to its parent.
            below = {line.node: at for at, line in enumerate(lines)}
            place = {line.node: at for at, line in enumerate(lines) if not line.hidden}
            for node in tree.order[1:].tolist():
                if node not in self.shown[side]:
                    place[node] = below[node] = below[tree.parents[node]]
            places.append((place, len(lines) - 1))
        (left, last_left), (right, last_right) = places
        return Counter(
            (
                left.get(a, last_left),
                right.get(b, last_right),
                a in self.shown[0] and b in self.shown[1],
            )
            for a, b in enumerate(self._mates[0].tolist())
            if b >= 0 and (a in left or b in right)
        )

    def _text(self, side: int, line: Line) -> tuple[str, str, bool]:
        """With its colour, and whether the term is folded."""
        if line.hidden:
            where = "outside this branch" if line.node == _OUTSIDE else "more"
            return f"{line.hidden:,} {where}", palette.MUTED, False
        tree = self._trees[side]
        children = tree.children.get(line.node, ())
        is_folded = bool(children) and self.shown[side].isdisjoint(children)
        count = f" ({tree.terms[line.node] - 1:,})" * is_folded
        room = int(_LEFT[side] + _WIDTH - _x(side, line.depth)) - 1 - len(count)
        return (
            shortened(titles(self._graphs[side])[line.node], room) + count,
            palette.INK,
            is_folded,
        )

    def _line_at(self, x: float, y: float) -> tuple[int, Line | None]:
        side, at = int(x > sum(_GAP) / 2), round(-y)
        lines = self._lines()[side]
        return side, lines[at] if 0 <= at < len(lines) else None


def _x(side: int, depth: int) -> float:
    return _LEFT[side] + _INDENT * min(depth, _MOST_INDENTS)
