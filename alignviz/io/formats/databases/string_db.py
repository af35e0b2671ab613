"""STRING's links files, and the tables that its site exports."""

from dataclasses import replace

from ...columns.choice import choose_columns
from ...columns.extract import read_columns
from ...columns.layout import find_layout, report
from ...columns.roles import plain
from ...links import Links
from ...text.table import Table
from .filters import of_one_organism


def fits(table: Table) -> bool:
    if b"combined_score" not in table.text.head[:4096]:
        return False
    headings = list(map(plain, find_layout(table).headings))
    return headings[:2] in (["protein1", "protein2"], ["node1", "node2"])


def read(table: Table) -> Links:
    reading, layout = table.reading, find_layout(table)
    report(layout, table)
    links = read_columns(table, layout, choose_columns(layout, reading))
    names = (*links.left.names, *links.right.names)
    taxa = {_taxon(str(name)) for name in names}
    if all(map(str.isdigit, taxa)) and (len(taxa) > 1 or reading.own("organism")):
        extra = {"taxon a": links.left.renamed(_taxon), "taxon b": links.right.renamed(_taxon)}
        links = of_one_organism(replace(links, extra=extra), reading, {})
    lowest, scores = reading.options.min_edge_score, links.scores
    if scores is not None and len(links) and lowest is not None:
        # The site shows scores out of 1 and the files hold them out of 1,000. Either may be meant.
        if scores.max() > 1 > lowest > 0:
            links = replace(links, scores=scores / 1000)
        elif scores.max() <= 1 < lowest:
            links = replace(links, scores=(scores * 1000).round(6))
    return replace(links, direction="undirected", may_be_counts=False)


def _taxon(name: str) -> str:
    return name.partition(".")[0]
