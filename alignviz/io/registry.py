"""Every file format, declared once. A format's module is imported only when it is tried.

A network's module has `read(source)`, and that of pairs `read_pairs(source, resolver)`. Where
content must be examined to tell the format, it also has `fits(table)` or `fits_pairs(table,
resolver)`. These are tried in the order below, and the last format takes whatever is left.
"""

from importlib import import_module
from typing import Any, Literal, NamedTuple


class Format(NamedTuple):
    path: str
    """Of its module, below `formats`."""
    source: Literal["file", "text", "table"]
    """What it reads from: a `File`, a `Text` or a `Table`."""
    signature: bytes = b""
    """A pattern that only this format starts with. Case is ignored."""
    suffixes: tuple[str, ...] = ()
    """Decisive if no signature matches. For a binary format, the `File.kind`s."""
    options: tuple[str, ...] = ()
    """Which of --a-columns, --a-header and --a-organism apply."""
    by_shape: bool = False
    """Whether it is only guessed from the table's shape, which the user's columns overrule."""
    candidates_only: bool = False
    """Whether it is not looked for in pins, truth and the like."""

    @property
    def module(self) -> Any:
        return import_module(f"{__package__}.formats.{self.path}")


COMMENTS = rb"\s*+(?:[#%][^\n]*+\n\s*+)*+"
_XML_PROLOG = rb"\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)\s*+)*+"
_ALIGNMENT = _XML_PROLOG + rb"(?:<[\w:]*RDF\b[^>]*+>" + _XML_PROLOG + rb")?<(?:\w+:)?Alignment[\s>]"
_TERM = rb"(?:<[^\s>]*+>|_:\S++)"
_TURTLE = rb"@(?:prefix|base)\s|prefix\s+\S*:\s*<|base\s+<\w+:"
_TRIPLE = _TERM + rb"\s*+(?:<[^\s>]*+>|a\s)[^\n]*[\s>\"][.;,][ \t\r]*+(?:#[^\n]*+)?\n"
_RDF = _XML_PROLOG + rb"<(?:\w+:)?RDF\b|" + COMMENTS + b"(?:" + _TURTLE + b"|" + _TRIPLE + b")"
_OBO = rb"(?:\s*+(?:!|[\w-]++:\s)[^\n]*+\n)*+\s*+\[(?:Term|Typedef)\]\s|\s*+format-version:\s"
_XML = rb"\s*<(?:\?xml|!--|!DOCTYPE (?!html)|(?:graphml|gexf|graph)[\s>])"
_GML = COMMENTS + rb'(?:[a-z]+[ \t]+(?:"[^"]*+"|[\d.]++)\s*+){0,5}graph\s*\['
_DIMACS = rb"\s*+(?:c(?=\W)[^\n]*+\n\s*+)*+p[ \t]+[a-z]{2,}[ \t]+\d+(?:[ \t]+\d+)++\s*?\n"
_CX = rb'\s*\[\s*\{\s*"(?:numberVerification|CXVersion|hasFragments|metaData|nodes|edges)"'
_JSON = rb'\s*(?:\{\s*"[^"\n]*"\s*:|\[\s*(?:\{|\[\s*["\d]))'
_OBOGRAPHS = rb'(?=\s*\{.*"graphs"\s*:).*"(?:lbl|sub|basicPropertyValues)"\s*:'
_KONECT = rb"\s*%\s*(?:a?sym|bip)\b"

_NAMED = ("columns",)
_TABULAR = ("columns", "header")
_MTX = Format("matrices.matrix_market", "text", rb"\s*[%#]+ ?MatrixMarket", (".mtx",))
_NPZ = Format("matrices.npz", "file", suffixes=("npz", "npy"))
_MAT = Format("matrices.matlab", "file", suffixes=("mat",))
_SMAT = Format("matrices.smat", "table", suffixes=(".smat",), by_shape=True, candidates_only=True)
_MATRIX = Format("matrices.matrix", "table", by_shape=True, candidates_only=True)

NETWORK_FORMATS = {
    "npz": _NPZ,
    "mat": _MAT,
    "mtx": _MTX,
    "obographs": Format("ontologies.obographs", "text", _OBOGRAPHS),
    "rdf": Format("ontologies.rdf", "text", _RDF, (".owl", ".rdf", ".ttl", ".nt", ".nq", ".trig")),
    "obo": Format("ontologies.obo", "text", _OBO, (".obo",)),
    "leda": Format("graphs.leda", "text", COMMENTS + rb"LEDA\.GRAPH", (".gw",), _NAMED),
    "graphml": Format("graphs.graphml", "text", _XML, (".graphml",), _NAMED),
    "pajek": Format("graphs.pajek", "text", COMMENTS + rb"\*(?:vertices|network)\b", (), _NAMED),
    "gml": Format("graphs.gml", "text", _GML, (".gml",), _NAMED),
    "dimacs": Format("graphs.dimacs", "text", _DIMACS),
    "cx": Format("graphs.cx", "text", _CX, (".cx", ".cx2"), _NAMED),
    "json": Format("graphs.node_link", "text", _JSON, options=_NAMED),
    "konect": Format("edges.konect", "table", _KONECT, options=_NAMED),
    "biogrid": Format("databases.biogrid", "table", options=(*_TABULAR, "organism")),
    "mitab": Format("databases.mitab", "table", b"", (".mitab",), ("columns", "organism")),
    "string": Format("databases.string_db", "table", options=(*_TABULAR, "organism")),
    "cytoscape": Format("edges.cytoscape", "table", by_shape=True),
    "metis": Format("graphs.metis", "table", by_shape=True),
    "smat": _SMAT,
    "grouped-matrix": Format("matrices.grouped", "table", by_shape=True),
    "matrix": _MATRIX,
    "sif": Format("edges.sif", "table", b"", (".sif",), ("header",), by_shape=True),
    "triples": Format("edges.triples", "table", options=("header",), by_shape=True),
    "adjacency": Format("edges.adjacency", "table", by_shape=True),
    "edges": Format("edges.edge_list", "table", options=_TABULAR),
}

PAIR_FORMATS = {
    "npz": _NPZ,
    "mat": _MAT,
    "mtx": _MTX,
    "alignment": Format("pairs.alignment", "text", _ALIGNMENT),
    "sssom": Format("pairs.sssom", "table"),
    "orthofinder": Format("pairs.orthofinder", "table"),
    "inparanoid": Format("pairs.inparanoid", "table", by_shape=True),
    "oma": Format("pairs.oma", "table", by_shape=True),
    "biomart": Format("pairs.biomart", "table"),
    "blast": Format("pairs.blast", "table", candidates_only=True),
    "smat": _SMAT,
    "matrix": _MATRIX,
    "lists": Format("pairs.candidate_lists", "table", by_shape=True, candidates_only=True),
    "pairs": Format("pairs.scored_pairs", "table"),
}
