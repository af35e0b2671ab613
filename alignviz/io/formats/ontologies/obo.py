"""OBO ontologies, by way of obonet. Imports are not followed."""

import io
import re
from collections.abc import Iterator

from ...links import Links
from ...reading import quote
from ...text.blocks import Text
from .terms import SUBCLASS, note_obsolete, ontology, relation_name

_SYNONYMS = ("synonym", "exact_synonym", "narrow_synonym", "broad_synonym", "related_synonym")
# How many words of each tag's value matter, where a comment or a qualifier may follow unspaced.
_WORDS = {"id": 1, "is_a": 1, "relationship": 2, "is_obsolete": 1}
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*+)"')
# obonet's pattern for a line takes quadratic time.
_LONGEST_NAME = 1000


def read(text: Text) -> Links:
    from obonet import read_obo

    stanzas = io.StringIO("\n".join(_tidy_lines(text)))
    graph = read_obo(stanzas, ignore_obsolete=False)
    terms = dict(graph.nodes(data=True))
    obsolete = {term for term, tags in terms.items() if tags.get("is_obsolete") == "true"}
    note_obsolete(text.reading, len(obsolete))
    relations = {each["id"]: each.get("name", each["id"]) for each in graph.graph["typedefs"]}
    triples = [
        (term, SUBCLASS if kind == "is_a" else relation_name(relations.get(kind, kind)), other)
        for term, other, kind in graph.edges(keys=True)
        if term not in obsolete and other not in obsolete
    ]
    labels = {term: [_unescaped(tags["name"])] for term, tags in terms.items() if tags.get("name")}
    synonyms = {
        term: list(map(_unescaped, tags.get("synonym", ()))) for term, tags in terms.items()
    }
    kept = (term for term in terms if term not in obsolete)
    return ontology(text.reading, kept, triples, labels, synonyms)


def _tidy_lines(text: Text) -> Iterator[str]:
    """The tags that are used, with the one blank line between stanzas that obonet relies on."""
    reading = text.reading
    yield "ontology: unnamed"
    stanza, start, has_id = "", 0, True
    for number, line in [*text.lines(), (0, "[End]")]:
        tag, colon, value = (part.strip() for part in line.partition(":"))
        if line[0] == "[" and "]" in line:
            if not has_id:
                raise reading.error(f"this {stanza} has no id", "Add it.", start)
            stanza = line[: line.index("]") + 1]
            stanza = stanza if stanza in ("[Term]", "[Typedef]") else ""
            start, has_id = number, not stanza
            if stanza:
                yield f"\n{stanza}"
        elif not stanza or line[0] == "!":
            continue
        elif not colon and number == text.unfinished_line:
            raise reading.truncated(f"{quote(line)} is not a tag and a value", number)
        elif tag in _WORDS:
            words = re.split(r"[!{]", value, maxsplit=1)[0].split()[: _WORDS[tag]]
            if len(words) < _WORDS[tag] or (tag == "id" and has_id):
                raise reading.error(
                    f"{quote(line)} is incomplete or out of place", "Correct it.", number
                )
            has_id |= tag == "id"
            yield f"{tag}: {' '.join(words)[:_LONGEST_NAME]}"
        elif tag == "name":
            yield f"name: {' '.join(value[:_LONGEST_NAME].split())}"
        elif tag in _SYNONYMS and (quoted := _QUOTED.match(value)):
            escaped = re.sub(r"(?<!\\)([!{])", r"\\\1", quoted[1][:_LONGEST_NAME])
            yield f"synonym: {' '.join(escaped.split())}"


def _unescaped(value: str) -> str:
    return re.sub(r"\\(.)", lambda found: " " if found[1] in "ntW" else found[1], value)
