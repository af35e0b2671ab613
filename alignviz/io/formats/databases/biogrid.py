"""BioGRID's tab2 and tab3 downloads."""

import numpy as np

from ...columns.extract import read_coded
from ...columns.headings import chosen_columns, plain
from ...columns.layout import find_layout, report
from ...links import Ends, Links, ends_of
from ...text.table import Table
from ..graphs.declared import weight_of
from .filters import InteractionFilter, mapped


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
    scores = mapped(columns["score"][0], weight_of, float) if columns["score"] else None
    types = columns["kind"][0] if columns["kind"] else None
    links = Links(left, right, scores, lines, "undirected", types=types, may_be_counts=False)
    kept = InteractionFilter(links, reading)
    if columns["taxa"]:
        taxa, names = columns["taxa"], {}
        for species in columns["species"]:
            firsts = np.unique(taxa[0].codes, return_index=True)[1]
            names = {str(taxa[0].name(row)): str(species.name(row)) for row in firsts}
        kept.keep_one_organism(taxa[0], taxa[1], names)
    for kind in columns["kind"]:
        kept.drop_genetic(mapped(kind, lambda text: text.lower() == "genetic"))
    kept.drop_unnamed()
    return kept.result()


def _or_else(symbols: Ends, systematic: Ends) -> Ends:
    """A gene with no symbol goes by its systematic name."""
    distinct = ends_of([*symbols.names, *systematic.names])
    missing = mapped(symbols, "-".__eq__)
    codes = np.where(missing, systematic.codes + len(symbols.names), symbols.codes)
    return Ends(distinct.names, distinct.codes[codes])
