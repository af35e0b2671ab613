"""OBO ontologies. Imports are not followed.

obonet is not used: it needs blank lines just so, and takes quadratic time on a long line.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from ....model.ontology import CLASS, INDIVIDUAL, OBJECT_PROPERTY, RELATED, SCOPES, Name
from ...links import Links
from ...names.iris import OBO, is_iri, obo_iri
from ...reading import quote
from ...text.blocks import Text
from .terms import EQUIVALENT, SUBCLASS, SUBPROPERTY, TYPE, Draft, ontology, relation_name

Tags = dict[str, list[str]]

_KINDS = {"[Term]": CLASS, "[Typedef]": OBJECT_PROPERTY, "[Instance]": INDIVIDUAL}
_EDGES = {"instance_of": TYPE, "equivalent_to": EQUIVALENT, "domain": "domain", "range": "range"}
# The fewest words that a tag's value has.
_WORDS = {"id": 1, "is_a": 1, "relationship": 2, "is_obsolete": 1}
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*+)"\s*(\w*)')
# A comment or a qualifier follows a name after a space, and an id with or without one.
_AFTER_NAME, _AFTER_IDS = re.compile(r"\s(?:!|\{[^{}=]*=)"), re.compile(r"[!{]")


def read(text: Text) -> Links:
    (_, header), *stanzas = _stanzas(text)
    own = [(_KINDS[kind], _ids(tags["id"][0])[0], tags) for kind, tags in stanzas if kind in _KINDS]
    names: dict[str, list[Name]] = defaultdict(list)
    definitions = {}
    for _, term, tags in own:
        names[term] += _names(tags)
        if quoted := _QUOTED.match("".join(tags["def"][:1])):
            definitions[term] = _unescaped(quoted[1])
    name, version = ("".join(_ids(" ".join(header[x]))[:1]) for x in ("ontology", "data-version"))
    draft = Draft(
        names=names, definitions=definitions, version=version,
        iri=f"{OBO}{name.removesuffix('.obo')}.owl" if name and not is_iri(name) else name,
        iri_of=lambda term: obo_iri(term) if ":" in term else f"{OBO}{name}#{term}",
    )  # fmt: skip
    for kind, term, tags in sorted(own, key=lambda each: each[0] != CLASS):
        if "true" not in _first_ids(tags, "is_metadata_tag"):
            _add(draft, kind, term, tags)
    return ontology(text.reading, draft)


def _add(draft: Draft, kind: str, term: str, tags: Tags) -> None:
    draft.kinds.setdefault(term, kind)
    if "true" in _first_ids(tags, "is_obsolete"):
        draft.obsolete.add(term)
    draft.replaced += [(term, other) for other in _first_ids(tags, "replaced_by")]
    draft.replaced += [(other, term) for other in _first_ids(tags, "alt_id")]
    draft.consider += [(term, other) for other in _first_ids(tags, "consider")]
    draft.disjoint += [(term, other) for other in _first_ids(tags, "disjoint_from")]
    for tag, relation in _EDGES.items():
        draft.triples += [(term, relation, other) for other in _first_ids(tags, tag)]
    for tag in ("is_a", "relationship", "intersection_of"):
        for words in filter(None, map(_ids, tags[tag])):
            if tag == "is_a" or len(words) == 1:
                draft.triples.append((term, SUBCLASS if kind == CLASS else SUBPROPERTY, words[0]))
                if kind == OBJECT_PROPERTY:
                    draft.kinds.setdefault(words[0], kind)
            else:
                label = (draft.names.get(words[0]) or [Name(words[0])])[0].text
                draft.triples.append((term, relation_name(label), words[1]))


def _names(tags: Tags) -> Iterator[Name]:
    for value in tags["name"]:
        yield Name(_unescaped(_AFTER_NAME.split(value, maxsplit=1)[0]))
    # Version 1.0 of the format has a tag for each scope.
    for tag in ("synonym", *(f"{scope}_synonym" for scope in SCOPES[1:])):
        for quoted in filter(None, map(_QUOTED.match, tags.get(tag, ()))):
            scope = tag.partition("_")[0] if "_" in tag else quoted[2].lower()
            yield Name(_unescaped(quoted[1]), scope if scope in SCOPES[1:] else RELATED)


def _stanzas(text: Text) -> Iterator[tuple[str, Tags]]:
    """The header, and then each stanza with its heading."""
    reading, stanza, start = text.reading, "", 0
    tags: Tags = defaultdict(list)
    for number, line in [*text.lines(), (0, "[End]")]:
        tag, colon, value = (part.strip() for part in line.partition(":"))
        if line[0] == "[" and "]" in line:
            if stanza in _KINDS and not tags["id"]:
                raise reading.error(f"this {stanza} has no id", "Add it.", start)
            yield stanza, tags
            stanza, start, tags = line[: line.index("]") + 1], number, defaultdict(list)
            continue
        if stanza in _KINDS and line[0] != "!":
            if not colon and number == text.unfinished_line:
                raise reading.truncated(f"{quote(line)} is not a tag and a value", number)
            if tag in _WORDS and (len(_ids(value)) < _WORDS[tag] or (tag == "id" and tags["id"])):
                raise reading.error(
                    f"{quote(line)} is incomplete or out of place", "Correct it.", number
                )
        tags[tag].append(value)


def _ids(value: str) -> list[str]:
    return _AFTER_IDS.split(value, maxsplit=1)[0].split()


def _first_ids(tags: Tags, tag: str) -> list[str]:
    return [words[0] for words in map(_ids, tags.get(tag, ())) if words]


def _unescaped(value: str) -> str:
    plain = re.sub(r"\\(.)", lambda found: " " if found[1] in "ntW" else found[1], value)
    return " ".join(plain.split())
