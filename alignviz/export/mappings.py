"""The pairs for ontology tools: as SSSOM, and in the Alignment format of the OAEI."""

import hashlib
import re
from typing import BinaryIO
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

import pandas as pd

from ..api.alignment import Alignment
from ..io.names.iris import OBO, PLAIN_NAMES, is_iri
from ..io.output.tables import write_table
from ..model.graph import Graph
from ..version import __version__
from .tables import pairs_table

_LOCAL_NAME = re.compile(r"[^/#:]*$")
_OBO_IRI = re.compile(re.escape(OBO) + r"([A-Za-z][A-Za-z0-9]*)_(?=[\w.-]+$)")
_OBO_ID = re.compile(r"([A-Za-z][A-Za-z0-9]*):([\w.-]+)", re.ASCII)
_VOCABULARIES = {
    "semapv": "https://w3id.org/semapv/vocab/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}


def write_sssom(alignment: Alignment, file: BinaryIO) -> None:
    pairs, problem = pairs_table(alignment, as_shown=True), alignment.problem
    prefixes = {stem: prefix for prefix, stem in _VOCABULARIES.items()}
    columns: dict[str, object] = {}
    for role, side, graph in (("subject", "a", problem.a), ("object", "b", problem.b)):
        iris = _iris(pairs[side], side, graph)
        columns[f"{role}_id"] = [_curie(iri, side, prefixes) for iri in iris]
        labels = graph.attributes.get("label")
        if labels is not None and labels.dtype == object:
            # Not every tool reads a quoted line break.
            own = labels[graph.locate(pairs[side])]
            columns[f"{role}_label"] = [" ".join(label.split()) for label in own]
        if role == "subject":
            columns["predicate_id"] = ["skos:exactMatch"] * len(pairs)
    columns["mapping_justification"] = [
        "semapv:ManualMappingCuration" if is_pinned else "semapv:CompositeMatching"
        for is_pinned in pairs["pinned"]
    ]
    if "probability" in pairs:
        columns["confidence"] = pairs["probability"].clip(0, 1)
    table = pd.DataFrame(columns)
    digest = hashlib.sha256(table.to_csv().encode(errors="replace")).hexdigest()[:32]
    lines = [
        "curie_map:",
        *(f'  "{prefix}": "{stem}"' for stem, prefix in prefixes.items()),
        f"mapping_set_id: https://w3id.org/sssom/mappings/{digest}",
        "license: https://w3id.org/sssom/license/unspecified",
        "mapping_tool: alignviz",
        f'mapping_tool_version: "{__version__}"',
    ]
    file.write("".join(f"#{line}\n" for line in lines).encode())
    write_table(file, table, "tsv")


def write_alignment(alignment: Alignment, file: BinaryIO) -> None:
    pairs, problem = pairs_table(alignment, as_shown=True), alignment.problem
    measures = pairs["probability"].fillna(1) if "probability" in pairs else [1.0] * len(pairs)
    file.write(
        b'<?xml version="1.0" encoding="utf-8"?>\n'
        b'<rdf:RDF xmlns="http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"\n'
        b'         xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">\n'
        b"<Alignment>\n<xml>yes</xml>\n<level>0</level>\n<type>??</type>\n"
    )
    sides = _iris(pairs["a"], "a", problem.a), _iris(pairs["b"], "b", problem.b)
    for one, other, measure in zip(*sides, measures, strict=True):
        file.write(
            f"<map><Cell>\n  <entity1 rdf:resource={quoteattr(one)}/>\n"
            f"  <entity2 rdf:resource={quoteattr(other)}/>\n  <relation>=</relation>\n"
            f'  <measure rdf:datatype="http://www.w3.org/2001/XMLSchema#float">{measure:.6g}'
            "</measure>\n</Cell></map>\n".encode()
        )
    file.write(b"</Alignment>\n</rdf:RDF>\n")


def _iris(names: pd.Series, side: str, graph: Graph) -> list[str]:
    """Both formats name everything by an IRI, which alignviz reads back as the name it was."""

    def iri(name: str) -> str:
        if is_iri(name) and name.isprintable():
            return name
        if graph.origin.format == "obo" and (term := _OBO_ID.fullmatch(name)):
            return f"{OBO}{term[1]}_{term[2]}"
        return PLAIN_NAMES[side] + quote(name, safe="", errors="replace")

    return list(map(iri, names))


def _curie(iri: str, side: str, prefixes: dict[str, str]) -> str:
    """Adds its stem to `prefixes`, if it is new."""
    if term := _OBO_IRI.match(iri):
        stem, prefix = term[0], term[1]
    else:
        stem, prefix = _LOCAL_NAME.sub("", iri, count=1), side
    if stem not in prefixes:
        prefixes[stem] = f"{prefix}_{len(prefixes)}" if prefix in prefixes.values() else prefix
    return f"{prefixes[stem]}:{iri.removeprefix(stem)}"
