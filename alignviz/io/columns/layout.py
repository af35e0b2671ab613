"""Where a table's data start, below any title and header, and which columns matter."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ..reading import NETWORK_ROLES, NO_FLAG, count, quote
from ..text.numbers import MISSING, is_number, is_whole, mostly_numbers
from ..text.table import Row, Table
from . import headings as words

IsNode = Callable[[str], bool]
_MOST_TITLE_ROWS = 50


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


def find_node_layout(table: Table, is_node: IsNode) -> Layout:
    """For a table with a row for each node, where a header is the rule."""
    rows = table.head
    start = 0
    while start < min(len(rows) - 1, _MOST_TITLE_ROWS) and table.width > 1:
        filled = [cell for cell in rows[start].cells if cell]
        if len(filled) > 1 or is_node(filled[0]) or not rows[start].cells[0]:
            break
        start += 1
    first, body = (rows[start], rows[start + 1 :]) if rows else (Row(1, []), [])
    width = max((len(row.cells) for row in rows[start:]), default=0)
    name = first.cell(0)
    are_words = bool(name) and words.are_nouns([name]) and not _belong([name], body)
    above_numbers = any(
        cell and not is_number(cell) and _all_numbers([row.cell(at) for row in body[:50]])
        for at, cell in enumerate(first.cells[:30])
    )
    is_data = is_node(name) or is_node(first.cell(1)) or _belong([name], body)
    if name and is_data and not (are_words or above_numbers or table.text.file.kind == "parquet"):
        comments = (table.cells_of(text) for line, text in table.comments if line < first.line)
        headings = next((cells for cells in comments if len(cells) == width > 1), [])
        return Layout(headings, rows[start:], rows[:start], first.line, width)
    headings = first.cells
    if body and all(len(row.cells) == len(headings) + 1 for row in body):
        # R gives its row names no heading.
        headings = ["", *headings]
    return Layout(headings, body, rows[:start], first.line + 1, max(len(headings), table.width))


def find_layout(table: Table, is_node: IsNode | None = None) -> Layout:
    """`is_node` knows the networks' names, when the table is one of pairs."""
    rows, declared = table.head, table.reading.own("header")
    if table.text.file.kind == "parquet" and rows:
        return Layout(rows[0].cells, rows[1:], [], rows[0].line + 1, len(rows[0].cells))
    start = 0
    while start < min(len(rows) - 1, _MOST_TITLE_ROWS) and _is_title(table, start, is_node):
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
    guessed = guessed and words.name_columns(headings, bare_marks=False) is None
    guessed = guessed and words.score_column(headings, (), False) is None
    return Layout(headings, body, titles, first_line, width, guessed)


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


def choose_columns(
    layout: Layout, table: Table, is_node: IsNode | None = None
) -> tuple[int, int, int | None]:
    """The two columns of names, and that of the scores if there is one."""
    reading, headings = table.reading, layout.headings
    widest = max([layout.width, *(len(row.cells) for row in layout.body)])
    if chosen := words.chosen_columns(reading, headings, widest):
        return chosen[0], chosen[1], chosen[2] if len(chosen) > 2 else None
    used = [
        at for at in range(min(widest, 100)) if any([*headings[at : at + 1], *layout.sample(at)])
    ]
    if len(used) > 2 and _numbers_the_rows(layout, used):
        used = used[1:]
    if len(used) > 2 and _scores_come_first(layout, used):
        used = [*used[1:3], used[0], *used[3:]]
    # Whatever the other columns are called, those of types and weights are not names.
    free = [at for at in used if not words.describes_a_link(layout.heading(at))]
    free = free if free[1:] else used if used[1:] else [0, 1]
    left, right = words.name_columns(headings) or free[:2]
    by_content = _node_columns(layout, used, (left, right), is_node) if is_node else None
    left, right = by_content or (left, right)
    evalues = reading.options.score_kind == "evalue"
    score = words.score_column(headings, (left, right), evalues)
    later = (
        used[max(used.index(left), used.index(right)) + 1 :] if {left, right} <= set(used) else []
    )
    if score is None and reading.role in NETWORK_ROLES:
        score = words.weight_column(headings, (left, right))
    numeric = [at for at in later if mostly_numbers(layout.sample(at))]
    numeric = [at for at in numeric if not words.holds_labels(layout.heading(at))]
    if score is None or (layout.body and not any(layout.sample(score))):
        score = numeric[0] if numeric else None
    if by_content or (headings and {left, right} != {0, 1} and headings[0]):
        reading.note(
            f"Took the names from columns {layout.describe(left)} and {layout.describe(right)}. "
            f"Choose others with {reading.flag('columns')}."
        )
    return left, right, score


def _node_columns(
    layout: Layout, used: list[int], ends: tuple[int, int], is_node: IsNode
) -> tuple[int, int] | None:
    """Two other columns, if one of `ends` holds numbers that are no nodes and they name nodes."""
    samples = {at: layout.sample(at)[:50] for at in used[:30]}
    if not any(
        mostly_numbers(samples.get(at, ())) and not any(map(is_node, samples[at])) for at in ends
    ):
        return None
    found = [
        at
        for at, cells in samples.items()
        if not mostly_numbers(cells) and any(map(is_node, cells))
    ]
    return (found[0], found[1]) if len(found) == 2 else None


def _is_title(table: Table, at: int, is_node: IsNode | None) -> bool:
    row, below = table.head[at], table.head[at + 1 :]
    filled = [cell for cell in row.cells if cell]
    if is_node and is_node(filled[0]) and (len(filled) == 1 or is_node(filled[1])):
        return False
    if len(filled) == 1:
        return table.width > 1
    if len(row.cells) == table.width or words.name_columns(row.cells):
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
    wanted = [each for each in words.wanted_columns(table.reading) if not is_whole(each)]
    for at, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if wanted and all(words.position(each, row.cells) is not None for each in wanted):
            return at
    for at, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        ends = words.name_columns(row.cells, bare_marks=False)
        if ends is None or len(row.cells) > table.width + 30:
            continue
        names = [row.cells[end] for end in ends]
        others = [other for other in rows if other.cells != row.cells]
        is_data = all(map(is_node, names)) if is_node else _belong(names, others)
        is_sentence = table.delimiter == " " and len(row.cells) > table.width and ends != (0, 1)
        is_high = at <= len(rows) - at + 1
        if is_high and not (is_data or is_sentence or any(map(is_number, row.cells))):
            return at
    # Below a row of group names, a header may be known only by its heading for the scores.
    for at, row in enumerate(rows[1:4], 1):
        score = words.score_column(row.cells, (), False)
        if score is not None and len(row.cells) == table.width > 2:
            above, below = ([r.cell(score) for r in each] for each in (rows[:at], rows[at + 1 :]))
            if not any(map(is_number, above)) and mostly_numbers(below):
                return at
    return None


def _belong(names: list[str], rows: list[Row]) -> bool:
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
        and _all_numbers([other.cell(at) for other in body[:50]])
    ]
    names_a_score = words.score_column(row.cells, (0, 1), False) is not None
    if names_a_score and (not body or texts_above_numbers):
        return True
    if not is_node and words.weight_column(row.cells, ()) in texts_above_numbers:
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
        if words.name_columns(row.cells) or words.are_nouns(names):
            return True
        return not any(map(is_node, names)) and bool(body) and not all(map(is_number, names))
    if not row.cells[0] and body and all(other.cells[0] for other in body):
        return True
    if _belong(names, [other for other in body if other.cells != row.cells]):
        return False
    kind = words.type_column(row.cells, (0,)) if len(row.cells) > 2 else None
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
    if words.name_columns(row.cells):
        return bool(body) and not has_short_names
    return words.are_nouns(names)


def _all_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    return bool(filled) and all(map(is_number, filled))


def _commented_header(table: Table, first_line: int) -> list[str]:
    wanted = [each for each in words.wanted_columns(table.reading) if not is_whole(each)]
    for line, comment in reversed(table.comments):
        cells = table.cells_of(comment) if line < first_line else []
        if wanted and all(words.position(each, cells) is not None for each in wanted):
            return cells
        fits = len(cells) == table.width or (len(cells) > table.width and table.delimiter != " ")
        ends = words.name_columns(cells) if fits else None
        # Any comment has as many words as some table has columns.
        if ends and (table.delimiter != " " or ends == (0, 1)):
            return cells
    return []


def _scores_come_first(layout: Layout, used: list[int]) -> bool:
    first, second, third = (layout.sample(at) for at in used[:3])
    if words.score_column(layout.headings, (), False) == used[0]:
        return mostly_numbers(first)
    are_fractions = _all_numbers(first) and not all(map(is_whole, first))
    return are_fractions and not mostly_numbers(second) and not mostly_numbers(third)


def _is_index(body: list[Row], column: int = 0) -> bool:
    cells = [row.cell(column) for row in body]
    return all(map(is_whole, cells)) and len(set(cells)) == len(cells)


def _numbers_the_rows(layout: Layout, used: list[int]) -> bool:
    """Whether the first column is an index, as pandas and R write."""
    first = used[0]
    if first < len(layout.headings):
        heading = words.plain(layout.headings[first])
        if heading in ("", "unnamed0"):
            return True
        if heading not in ("id", "index", "no", "row", "edge", "edgeid"):
            return False
    if not _is_index(layout.body, first) or len(layout.body) < 3:
        return False
    # 1, 2, 3, … beside two columns that share names, which the numbers themselves are not.
    numbers, left, right = (set(layout.sample(at)) for at in used[:3])
    in_order = [int(cell) for cell in layout.sample(first)]
    return (
        in_order == list(range(in_order[0], in_order[0] + len(in_order)))
        and not mostly_numbers(right)
        and not numbers & left
        and bool(left & right or layout.headings)
    )
