"""The ways in which one term is written: as an IRI, as a CURIE, or by its local name."""

import re
from urllib.parse import quote

OBO = "http://purl.obolibrary.org/obo/"
PLAIN_NAMES = {"a": "urn:alignviz:a:", "b": "urn:alignviz:b:"}
"""Where a format needs IRIs, any other name is percent-encoded after one of these."""

_IRI = re.compile(r"(?:[A-Za-z][\w+.-]*://|urn:)[^\s<>\"{}|\\^`]+")
_OBO_NAME = re.compile(r"([A-Za-z][A-Za-z0-9]*)_([\w.-]+)")


def is_iri(name: str) -> bool:
    return bool(_IRI.fullmatch(name))


def obo_iri(name: str) -> str:
    """The address of an id such as GO:0005634. Any other name stays as it is."""
    is_id = not is_iri(name) and _OBO_NAME.fullmatch(name.replace(":", "_", 1)) and ":" in name
    return OBO + name.replace(":", "_", 1) if is_id else name


def as_uri(iri: str) -> str:
    """With any letters beyond ASCII percent-encoded, as RFC 3987 says."""
    return re.sub(r"[^\0-\x7f]+", lambda found: quote(found[0], errors="replace"), iri)


def namespace(name: str) -> str:
    """What the terms of one ontology have in common. Empty for a plain name."""
    iri = obo_iri(name)
    if iri.startswith(OBO) and (term := _OBO_NAME.fullmatch(iri.removeprefix(OBO))):
        return f"{OBO}{term[1]}_"
    return re.sub(r"[^/#:]*$", "", iri, count=1) if is_iri(iri) else ""


def local_name(iri: str) -> str:
    """What follows the # or else the last slash."""
    bare = iri.rstrip("/#")
    return bare.rpartition("#" if "#" in bare else "/")[2]


def short_forms(name: str) -> list[str]:
    """What else an IRI goes by: GO_0005634 and GO:0005634 for an OBO one."""
    iri = name.removeprefix("<").removesuffix(">")
    if "://" not in iri:
        return []
    local = local_name(iri)
    match = _OBO_NAME.fullmatch(local)
    return [iri, local, *([f"{match[1]}:{match[2]}"] if match else [])]
