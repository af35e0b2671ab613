"""XML whose DOCTYPE abbreviates addresses, as that of many ontologies does."""

import re
from contextlib import suppress
from xml.parsers import expat

from ..reading import quote
from .blocks import Text

LONGEST_ENTITY = 1000
_REFERENCE = re.compile(rb"&([A-Za-z_][\w.:-]*);")
_BARE_AMPERSAND = re.compile(rb"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?![#\w.:\x80-\xff-]*+;)", re.S)


class _RootReached(Exception):
    pass


def plain_xml(text: Text) -> bytes:
    """The document from its root on, with its own short entities written out.

    No parser that gets it can be led to another file, or to an expansion without end. Lines keep
    their numbers.
    """
    reading, whole = text.reading, text.whole()
    data = whole.lstrip()
    entities: dict[bytes, bytes] = {}
    parser = expat.ParserCreate("utf-8")

    def expanded(value: bytes, limit: int) -> bytes | None:
        growth = sum(len(entities.get(found[1], b"")) for found in _REFERENCE.finditer(value))
        if len(value) + growth > limit:
            return None
        return _REFERENCE.sub(lambda found: entities.get(found[1], found[0]), value)

    def declare(name: str, is_parameter: int, value: str | None, *_: object) -> None:
        short = None if is_parameter or value is None else expanded(value.encode(), LONGEST_ENTITY)
        if short is None or b"<" in short:
            raise reading.error(
                f"the XML entity {quote(name)} is external, is markup, or is longer than "
                f"{LONGEST_ENTITY:,} characters, and such entities are never expanded",
                "Remove it from the DOCTYPE, and write the text out.",
                parser.CurrentLineNumber,
            )
        entities[name.encode()] = short

    start = 0

    def stop(*_: object) -> None:
        nonlocal start
        start = parser.CurrentByteIndex
        raise _RootReached

    parser.EntityDeclHandler, parser.StartElementHandler = declare, stop
    # Defaults for attributes would be expanded as they are declared.
    if b"<!ATTLIST" in data:
        raise reading.error("its DOCTYPE declares attributes", "Remove the <!ATTLIST lines.")
    try:
        with suppress(_RootReached):
            parser.Parse(data, True)
    except expat.ExpatError as error:
        raise malformed(text, error) from None
    body = data[start:]
    if b"<!ENTITY" in body:
        raise reading.error("it declares XML entities below its root", "Remove them.")
    plain = expanded(body, text.file.limit) if entities else body
    if plain is None:
        raise text.file.too_large()
    # LogMap, for one, writes the ampersand of an address as it is.
    plain = _BARE_AMPERSAND.sub(lambda found: found[1] or b"&amp;", plain)
    return b"\n" * whole.count(b"\n", 0, len(whole) - len(body)) + plain


def malformed(text: Text, error: expat.ExpatError) -> Exception:
    cause = expat.ErrorString(error.code)
    if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
        return text.reading.truncated("the XML ends early", error.lineno)
    problem = f"the XML is malformed ({cause})"
    return text.reading.error(problem, "Correct it, or export it again.", error.lineno)
