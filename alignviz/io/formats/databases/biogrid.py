"""BioGRID's tab2 and tab3 downloads."""

import numpy as np

from ...columns.extract import read_coded
from ...columns.headings import chosen_columns
from ...columns.layout import find_layout, report
from ...columns.roles import plain
from ...links import Ends, Links, ends_of
from ...text.table import Table
from ..graphs.declared import weight_of
from .filters import named_and_physical, of_one_organism


def fits(table: Table) -> bool:
    lines = [text for _, text in table.comments[:50]] + ["".join(r.cells) for r in table.head[:9]]
    return any("biogridinteractionid" in plain(line[:2000]) for line in lines)


def read(table: Table) -> Links:
    reading, layout = table.reading, find_layout(table)
    report(layout, table)
    headings = list(map(plain, layout.headings))

    def both(*stems: str) -> list[int]:
        for stem in stems:
            if f"{stem}interactora" in headings and f"{stem}interactorb" in headings:
                return [headings.index(f"{stem}interactor{side}") for side in "ab"]
        return []

    def single(heading: str) -> list[int]:
        return [headings.index(heading)] if heading in headings else []

    chosen = chosen_columns(reading, layout.headings, layout.width)
    wanted = {
        "names": chosen[:2] or both("officialsymbol", "systematicname", "entrezgene"),
        "spare": [] if chosen else both("systematicname"),
        "taxa": both("organismid", "organism"),
        "species": both("organismname")[:1],
        "kind": single("experimentalsystemtype"),
        "score": chosen[2:] or single("score"),
    }
    if not wanted["names"]:
        raise reading.error(
            "it has no column headed Official Symbol Interactor A",
            f"Give a tab2 or tab3 download, or choose columns with {reading.flag('columns')}.",
        )
    coded, lines = read_coded(table, layout, [at for each in wanted.values() for at in each])
    columns = {role: [coded.pop(0) for _ in each] for role, each in wanted.items()}
    left, right = columns["names"]
    if columns["spare"]:
        left, right = map(_or_else, columns["names"], columns["spare"])
    scores = columns["score"][0].mapped(weight_of, float) if columns["score"] else None
    types = columns["kind"][0] if columns["kind"] else None
    extra = dict(zip(("taxon a", "taxon b"), columns["taxa"], strict=False))
    if types:
        extra["genetic"] = types.renamed(lambda text: "yes" if text.lower() == "genetic" else "")
    links = Links(
        left, right, scores, lines, "undirected", types=types, may_be_counts=False, extra=extra
    )
    for taxa in columns["taxa"][:1]:
        firsts = np.unique(taxa.codes, return_index=True)[1]
        names = {
            str(taxa.name(row)): str(x.name(row)) for x in columns["species"] for row in firsts
        }
        links = of_one_organism(links, reading, names)
    return named_and_physical(links, reading)


def _or_else(symbols: Ends, systematic: Ends) -> Ends:
    """A gene with no symbol goes by its systematic name."""
    distinct = ends_of([*symbols.names, *systematic.names])
    missing = symbols.mapped("-".__eq__)
    codes = np.where(missing, systematic.codes + len(symbols.names), symbols.codes)
    return Ends(distinct.names, distinct.codes[codes])
