"""Where a table's data start, below any title and header."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ..reading import NO_FLAG, count, quote
from ..text.numbers import MISSING, is_number, is_whole, mostly_numbers
from ..text.table import Row, Table
from . import roles
from .headings import position, wanted_columns

IsNode = Callable[[str], bool]
MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class Layout:
    headings: list[str]
    """Empty if there is no header."""
    body: list[Row]
    """The first rows of data."""
    titles: list[Row]
    first_line: int
    width: int
    guessed_header: bool = False

    def sample(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.body]

    def heading(self, column: int | None) -> str:
        return self.headings[column] if column is not None and column < len(self.headings) else ""

    def describe(self, column: int) -> str:
        heading = self.heading(column)
        return quote(heading) if heading else str(column + 1)


def find_layout(table: Table, is_node: IsNode | None = None) -> Layout:
    """`is_node` knows the networks' names, when the table is one of pairs."""
    rows, declared = table.head, table.reading.own("header")
    if table.text.file.kind == "parquet" and rows:
        return Layout(rows[0].cells, rows[1:], [], rows[0].line + 1, len(rows[0].cells))
    start = 0
    while start < min(len(rows) - 1, MOST_TITLE_ROWS) and _is_title(table, start, is_node):
        start += 1
    header, guessed = _named_header(table, is_node) if declared is not False else None, False
    commented = _commented_header(table, rows[start].line) if rows else []
    undecided = header is None and rows and (declared or (declared is None and not commented))
    if undecided and (declared or _is_header(rows[start], rows[start + 1 :], table, is_node)):
        header, guessed = start, not declared
    if header is None:
        headings, titles, body = commented, rows[:start], rows[start:]
        first_line = body[0].line if body else 1
    else:
        headings, titles, body = rows[header].cells, rows[:header], rows[header + 1 :]
        first_line = rows[header].line + 1
        if body and all(len(row.cells) == len(headings) + 1 for row in body) and _is_index(body):
            # R gives its column of row numbers no heading at all.
            headings = ["", *headings]
    width = max(len(headings), table.width if body else 0)
    guessed = guessed and roles.name_columns(headings, bare_marks=False) is None
    guessed = guessed and roles.find(headings, "score") is None
    return Layout(headings, body, titles, first_line, width, guessed)


def layout_below(table: Table, is_header: Callable[[list[str]], bool]) -> Layout | None:
    """For a format that is known by its header, which a title may stand above."""
    rows = table.head
    for at, row in enumerate(rows[:10]):
        if is_header(row.cells):
            return Layout(row.cells, rows[at + 1 :], rows[:at], row.line + 1, len(row.cells))
    return None


def report(layout: Layout, table: Table) -> None:
    """Say what was passed over, and keep a preview."""
    reading = table.reading
    reading.show(layout.headings, (row.cells for row in layout.body))
    if layout.titles:
        reading.note(
            f"Skipped {count(len(layout.titles), reading.unit)} above the table, starting "
            f"{quote(' '.join(layout.titles[0].cells).strip())}."
        )
    for line, comment in table.comments:
        cells = (
            table.cells_of(comment) if line < layout.first_line and comment[1:2].isalnum() else []
        )
        if len(cells) == layout.width > 1 and cells != layout.headings:
            reading.note(
                f"Skipped {reading.unit} {line}, {quote(comment)}, as a comment. "
                "If it is data, give --comment none."
            )
            break
    exported = layout.headings[:2] == ["a", "b"] and reading.role not in ("a", "b")
    if layout.guessed_header and not exported and not reading.own("columns"):
        flag = reading.flag("header")
        remedy = f"give --no-{flag[2:]}" if flag != NO_FLAG else "put a header above it"
        reading.note(
            f"Took {quote(', '.join(layout.headings))} for a header. If it is data, {remedy}."
        )


def _is_title(table: Table, at: int, is_node: IsNode | None) -> bool:
    row, below = table.head[at], table.head[at + 1 :]
    filled = [cell for cell in row.cells if cell]
    if is_node and is_node(filled[0]) and (len(filled) == 1 or is_node(filled[1])):
        return False
    if len(filled) == 1:
        return table.width > 1
    if len(row.cells) == table.width or roles.name_columns(row.cells):
        return False
    if is_node and not any(map(is_node, filled[:2])) and not mostly_numbers(filled[2:3]):
        return True
    # A sentence falls into more cells than the rows have, and its words are not among theirs.
    names = {cell for other in below for cell in other.cells[:2]}
    is_prose = len(row.cells) > table.width and not row.cell(2).startswith(("{", "#"))
    is_prose = is_prose and not all(map(is_number, row.cells[2:])) and table.delimiter != "\t"
    return is_prose and all(map(is_number, names.intersection([*row.cells[:2], row.cells[-1]])))


def _named_header(table: Table, is_node: IsNode | None) -> int | None:
    """The row with the headings that the user asked for, or with ones that are well known."""
    rows = table.head
    wanted = [each for each in wanted_columns(table.reading) if not is_whole(each)]
    for at, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if wanted and all(position(each, row.cells) is not None for each in wanted):
            return at
    for at, row in enumerate(rows[:MOST_TITLE_ROWS]):
        ends = roles.name_columns(row.cells, bare_marks=False)
        if ends is None or len(row.cells) > table.width + 30:
            continue
        names = [row.cells[end] for end in ends]
        others = [other for other in rows if other.cells != row.cells]
        is_data = all(map(is_node, names)) if is_node else belong(names, others)
        is_sentence = table.delimiter == " " and len(row.cells) > table.width and ends != (0, 1)
        is_high = at <= len(rows) - at + 1
        # pandas heads a column that has no name with 0.
        has_numbers = row.cells[2:] != ["0"] and any(map(is_number, row.cells))
        if is_high and not (is_data or is_sentence or has_numbers):
            return at
    # Below a row of group names, a header may be known only by its heading for the scores.
    for at, row in enumerate(rows[1:4], 1):
        score = roles.find(row.cells, "score")
        if score is not None and len(row.cells) == table.width > 2:
            above, below = ([r.cell(score) for r in each] for each in (rows[:at], rows[at + 1 :]))
            if not any(map(is_number, above)) and mostly_numbers(below):
                return at
    return None


def belong(names: list[str], rows: list[Row]) -> bool:
    """Whether the names are like the table's own: node1 is no heading above node3."""
    cells = {cell for row in rows for cell in row.cells[:3]}
    stems = {stem(cell) for cell in cells}
    return any(name in cells or (stem(name) != name and stem(name) in stems) for name in names)


def stem(name: str) -> str:
    return re.sub(r"(?:\d+|(?<=[a-z_ ])[A-Z]|(?<=[_ ])[a-z])$", "*", name[:80])


def _is_header(row: Row, body: list[Row], table: Table, is_node: IsNode | None) -> bool:
    names = [cell for cell in row.cells if cell][:2]
    if len(names) < 2:
        return False
    exported = row.cells[:2] == ["a", "b"] and table.delimiter != " "
    texts_above_numbers = [
        at
        for at, cell in enumerate(row.cells[:30])
        if cell.lower() not in MISSING
        and not is_number(cell)
        and all_numbers([other.cell(at) for other in body[:50]])
    ]
    names_a_score = roles.find(row.cells, "score", taken=(0, 1)) is not None
    if names_a_score and (not body or texts_above_numbers):
        return True
    if not is_node and roles.find(row.cells, "score", "count") in texts_above_numbers:
        return True
    if is_node:
        if all(map(is_node, names)):
            if exported and len(row.cells) == 2:
                table.reading.note(
                    "Took 'a, b' for a header. If it is a pair, put a header above it."
                )
            return exported and not any(map(is_number, row.cells[2:3]))
        if any(map(is_number, row.cells[2:3])):
            return False
        if roles.name_columns(row.cells) or roles.are_nouns(names):
            return True
        return not any(map(is_node, names)) and bool(body) and not all(map(is_number, names))
    if not row.cells[0] and body and all(other.cells[0] for other in body):
        return True
    if belong(names, [other for other in body if other.cells != row.cells]):
        return False
    kind = roles.find(row.cells, "type", taken=(0,)) if len(row.cells) > 2 else None
    if kind is not None and body and all(other.cell(kind) != row.cells[kind] for other in body):
        return not any(map(is_number, row.cells)) and row.cells[2] not in {
            other.cell(2) for other in body
        }
    if any(at >= 2 for at in texts_above_numbers) or texts_above_numbers[:2] == [0, 1]:
        return True
    if texts_above_numbers and len(row.cells) > 2 and not any(map(is_number, row.cells)):
        return True
    if any(map(is_number, row.cells[2:])):
        return False
    has_short_names = any(len(cell) == 1 for other in body for cell in other.cells[:2])
    if roles.name_columns(row.cells):
        return bool(body) and not has_short_names
    return roles.are_nouns(names)


def all_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    return bool(filled) and all(map(is_number, filled))


def _commented_header(table: Table, first_line: int) -> list[str]:
    wanted = [each for each in wanted_columns(table.reading) if not is_whole(each)]
    for line, comment in reversed(table.comments):
        cells = table.cells_of(comment) if line < first_line else []
        if wanted and all(position(each, cells) is not None for each in wanted):
            return cells
        fits = len(cells) == table.width or (len(cells) > table.width and table.delimiter != " ")
        ends = roles.name_columns(cells) if fits else None
        # Any comment has as many words as some table has columns.
        if ends and (table.delimiter != " " or ends == (0, 1)):
            return cells
    return []


def _is_index(body: list[Row]) -> bool:
    cells = [row.cell(0) for row in body]
    return all(map(is_whole, cells)) and len(set(cells)) == len(cells)
