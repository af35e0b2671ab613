"""Converting the ontologies and the knowledge graphs."""

import json
import lzma
from itertools import compress
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote

from ..io.names.iris import local_name
from ..io.networks import read_graph
from ..io.pairs import read_pairs
from ..model.ontology import CLASS
from .tables import Files, renamed, rows_of, table


def anatomy(originals: Files) -> Files:
    """The originals, and the same again as plain tables for tools that read no OWL."""
    files = {f"{name}.xz": lzma.compress(content) for name, content in originals.items()}
    with TemporaryDirectory() as scratch:
        for name, content in originals.items():
            Path(scratch, name).write_bytes(content)
        a, b = (
            read_graph(Path(scratch, "mouse.owl"), "a"),
            read_graph(Path(scratch, "human.owl"), "b"),
        )
        rows, cols, _ = read_pairs(Path(scratch, "reference.rdf"), a, b, "truth")
    names = {}
    for side, graph in (("a", a), ("b", b)):
        names[side] = short = [local_name(iri) for iri in graph.names]
        edges = graph.table
        assert edges is not None and edges.types is not None and graph.ontology is not None
        typed = zip(edges.sources, edges.targets, edges.types, strict=True)
        files |= table(
            f"{side}.tsv",
            "source target type",
            ((short[u], short[v], edges.type_names[kind]) for u, v, kind in typed),
        )
        texts = zip(short, graph.attributes["label"], graph.attributes["synonyms"], strict=True)
        classes = compress(texts, (term.kind == CLASS for term in graph.ontology.terms))
        files |= table(f"{side}_nodes.tsv", "node label synonyms", classes)
    truth = ((names["a"][row], names["b"][col]) for row, col in zip(rows, cols, strict=True))
    return files | table("truth.tsv", "a b", truth)


def dbp15k(originals: Files) -> Files:
    english = {str(entity): " ".join(words) for entity, words in json.loads(originals["labels"])}
    files: Files = {}
    names: dict[str, str] = {}
    for side in "ab":
        entities = rows_of(originals[f"{side}-entities"], "\t")
        names |= renamed((entity for entity, _ in entities), side)
        nodes = ((names[entity], english[entity], _title(iri)) for entity, iri in entities)
        files |= table(f"{side}_nodes.tsv", "node label native", nodes)
        triples = rows_of(originals[f"{side}-triples"])
        edges = ((names[head], names[tail], f"r{relation}") for head, relation, tail in triples)
        files |= table(f"{side}.tsv", "source target type", edges)
    truth = ((names[a], names[b]) for a, b in rows_of(originals["truth"]))
    return files | table("truth.tsv", "a b", truth)


def _title(iri: str) -> str:
    return unquote(iri.partition("/resource/")[2]).replace("_", " ")
