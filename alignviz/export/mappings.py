"""Pairs and decisions for ontology tools: as SSSOM, and in the Alignment format of the OAEI."""

import hashlib
import re
from collections.abc import Hashable
from datetime import date
from typing import BinaryIO
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..api.decision_table import labelled
from ..io.formats.pairs.sssom import CHANGE_KEY, NO_TERM, TIME_KEY
from ..io.names.iris import OBO, PLAIN_NAMES, as_uri, is_iri, namespace, obo_iri
from ..io.output.tables import write_table
from ..model.decisions import Decision
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.standing import all_decisions, standing
from ..version import __version__

_VOCABULARIES = {
    "semapv": "https://w3id.org/semapv/vocab/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "sssom": "https://w3id.org/sssom/",
}
_USUAL_PREFIXES = {"https://orcid.org/": "orcid", OBO: "obo"}
_PREDICATES = {"broader": "broadMatch", "narrower": "narrowMatch", "related": "relatedMatch"}
_RELATIONS = {"exact": "=", "broader": "&lt;", "narrower": "&gt;"}
_REQUIRED = ("subject_id", "predicate_id", "object_id", "mapping_justification")


def mappings_of(alignment: Alignment, problem: Problem) -> list[Decision]:
    """The decisions of `problem`, which may be newer than `alignment`, and the pairs they leave.

    Both sides of an open conflict are there, so that to export it does not settle it.
    """
    mate, pins = problem.constraints.enforce(alignment.mate), problem.constraints.pins
    rows = np.flatnonzero((mate >= 0) & (pins < 0))
    chances: list[float | None] = [None] * len(rows)
    if (inference := alignment.solution.inference) is not None:
        chances = inference.probabilities.weights_of(rows, mate[rows]).clip(0, 1).tolist()
    found = [
        Decision(a, b, "exact", justification="semapv:CompositeMatching", confidence=chance)
        for a, b, chance in zip(
            problem.a.names[rows], problem.b.names[mate[rows]], chances, strict=True
        )
    ]
    made = [x for x in all_decisions(problem) if x.status in ("applied", "moved", "conflict")]
    disputed = {each.pair for each in made}
    found += [each for each in standing(problem) if each.justification]
    return [*made, *(each for each in found if each.pair not in disputed)]


def write_sssom(decisions: list[Decision], problem: Problem, file: BinaryIO) -> None:
    prefixes = {stem: prefix for prefix, stem in _VOCABULARIES.items()}
    rows = [_row(each, problem, prefixes) for each in labelled(decisions, problem)]
    table = pd.DataFrame(rows, columns=None if rows else _REQUIRED)
    table = table[[name for name in table if name in _REQUIRED or table[name].notna().any()]]
    digest = hashlib.sha256(table.to_csv().encode(errors="replace")).hexdigest()[:32]
    sources = [
        f'{role}_source: "{_curie(_source(side, graph), f"{side}_source", prefixes)}"'
        for role, side, graph in (("subject", "a", problem.a), ("object", "b", problem.b))
    ]
    lines = [
        "curie_map:",
        *(f'  "{prefix}": "{stem}"' for stem, prefix in prefixes.items()),
        f"mapping_set_id: https://w3id.org/sssom/mappings/{digest}",
        "license: https://w3id.org/sssom/license/unspecified",
        *sources,
        "mapping_tool: alignviz",
        f'mapping_tool_version: "{__version__}"',
    ]
    file.write("".join(f"#{line}\n" for line in lines).encode())
    write_table(file, table, "tsv")


def _row(decision: Decision, problem: Problem, prefixes: dict[str, str]) -> dict[str, object]:
    subject, object_ = (
        NO_TERM if name is None else _curie(_iri(name, side, graph), side, prefixes)
        for name, side, graph in zip(decision.pair, "ab", (problem.a, problem.b), strict=True)
    )
    authors = [each.strip() for each in decision.author.split("|")]
    labels = ["" if is_iri(label) else label for label in decision.labels]
    day = _day(decision.time)
    others = {
        TIME_KEY: decision.time if decision.time != day else "",
        CHANGE_KEY: decision.change if decision.status in ("moved", "conflict") else "",
    }
    texts = {
        "subject_id": subject,
        "subject_label": labels[0],
        "predicate_id": "skos:" + _PREDICATES.get(decision.answer, "exactMatch"),
        "predicate_modifier": "Not" * (decision.answer == "wrong"),
        "object_id": object_,
        "object_label": labels[1],
        "mapping_justification": decision.justification or "semapv:ManualMappingCuration",
        "author_id": "|".join(_curie(x, "author", prefixes) for x in authors if is_iri(x)),
        "author_label": "|".join(each for each in authors if not is_iri(each)),
        "mapping_date": day,
        "other": "|".join(f"{key}={_escaped(text)}" for key, text in others.items() if text),
        "comment": decision.note,
    }
    # Not every tool reads a quoted line break.
    cells = {slot: " ".join(text.split()) or None for slot, text in texts.items()}
    last = {slot: cells.pop(slot) for slot in ("other", "comment")}
    return {**cells, "confidence": decision.confidence, **last}


def _day(time: str) -> str:
    """Empty if a file gave a time that is no ISO date."""
    try:
        return date.fromisoformat(time[:10]).isoformat()
    except ValueError:
        return ""


def _escaped(text: str) -> str:
    return re.sub("[%|=]", lambda found: quote(found[0]), text)


def write_alignment(decisions: list[Decision], problem: Problem, file: BinaryIO) -> None:
    """The format has no author, and so no place for a disagreement, nor for what is not so."""
    file.write(
        b'<?xml version="1.0" encoding="utf-8"?>\n'
        b'<rdf:RDF xmlns="http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"\n'
        b'         xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">\n'
        b"<Alignment>\n<xml>yes</xml>\n<level>0</level>\n<type>??</type>\n"
    )
    for tag, side, graph in (("onto1", "a", problem.a), ("onto2", "b", problem.b)):
        about = quoteattr(_source(side, graph))
        file.write(f"<{tag}><Ontology rdf:about={about}/></{tag}>\n".encode())
    cells = {x.pair: x for x in decisions if x.answer in _RELATIONS and x.status != "conflict"}
    for (a, b), each in cells.items():
        one, other = quoteattr(_iri(a, "a", problem.a)), quoteattr(_iri(b, "b", problem.b))
        measure = 1 if each.confidence is None else each.confidence
        file.write(
            f"<map><Cell>\n  <entity1 rdf:resource={one}/>\n  <entity2 rdf:resource={other}/>\n"
            f"  <relation>{_RELATIONS[each.answer]}</relation>\n"
            f'  <measure rdf:datatype="http://www.w3.org/2001/XMLSchema#float">{measure:.6g}'
            "</measure>\n</Cell></map>\n".encode()
        )
    file.write(b"</Alignment>\n</rdf:RDF>\n")


def _source(side: str, graph: Graph) -> str:
    """The ontology's IRI or, for any other network, the namespace of its first node."""
    if graph.ontology and is_iri(graph.ontology.iri):
        return graph.ontology.iri
    return namespace(_iri(graph.names[0], side, graph)).rstrip("#/_:")


def _iri(name: Hashable, side: str, graph: Graph) -> str:
    """Both formats name everything by an IRI, which alignviz reads back as the name it was."""
    text = obo_iri(str(name)) if graph.origin.format == "obo" else str(name)
    if is_iri(text) and text.isprintable():
        return text
    return PLAIN_NAMES[side] + quote(str(name), safe="", errors="replace")


def _curie(iri: str, prefix: str, prefixes: dict[str, str]) -> str:
    """Adds its stem to `prefixes`, if it is new. SSSOM's tools take only ASCII here."""
    iri = as_uri(iri)
    stem = namespace(iri)
    if stem not in prefixes:
        is_obo = stem.startswith(OBO) and re.fullmatch("[A-Za-z0-9]+_", stem.removeprefix(OBO))
        prefix = stem[len(OBO) : -1] if is_obo else _USUAL_PREFIXES.get(stem, prefix)
        prefixes[stem] = f"{prefix}_{len(prefixes)}" if prefix in prefixes.values() else prefix
    return f"{prefixes[stem]}:{iri.removeprefix(stem)}"
