"""The Alignment format of the OAEI: an XML Cell for each pair, with its relation and measure."""

from xml.parsers import expat

import numpy as np

from ...links import Links
from ...names.resolve import Resolver
from ...reading import quote
from ...text.blocks import Text
from ...text.xml import malformed, plain_xml
from ..graphs.declared import weight_of
from .mappings import UNSPECIFIED, Mapping, Meaning, links_of_mappings

_MEANINGS: dict[str, Meaning] = {
    "=": "exact", "equivalence": "exact", "equivrelation": "exact", "%": "wrong",
    "incompatrelation": "wrong", "!=": "wrong", "<": "broader", "subsumedrelation": "broader",
    ">": "narrower", "subsumerelation": "narrower",
}  # fmt: skip
_FIELDS = ("entity1", "entity2", "relation", "measure")


class _Cells:
    """Handlers for the XML parser. Namespaces are ignored, since tools spell them differently."""

    def __init__(self, text: Text) -> None:
        self.reading = text.reading
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self.start, self.end
        self.parser.CharacterDataHandler = self.data
        self.mappings: list[Mapping] = []
        self._cell: dict[str, str] | None = None
        self._field, self._line, self._elements = "", 0, 0
        self._is_complex = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "Cell":
            self._cell, self._line, self._is_complex = {}, self.parser.CurrentLineNumber, False
        elif self._cell is not None:
            if tag in _FIELDS:
                self._field, self._elements = tag, 0
            elif self._field:
                # EDOAL wraps a plain entity in one element, and an expression in several.
                self._elements += 1
                self._is_complex |= self._elements > 1
            for key, value in attributes.items():
                if self._field and key.rpartition(":")[2] in ("resource", "about"):
                    self._cell[self._field] = value

    def data(self, text: str) -> None:
        if self._cell is not None and self._field:
            self._cell[self._field] = self._cell.get(self._field, "") + text

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == self._field:
            self._field = ""
        elif tag == "Cell" and self._cell is not None:
            self.mappings.append(self._mapping(self._cell))
            self._cell = None

    def _mapping(self, cell: dict[str, str]) -> Mapping:
        one, other, relation, measure = (cell.get(field, "").strip() for field in _FIELDS)
        if self._is_complex or not one or not other:
            return Mapping(one, other, "complex or incomplete", "other", np.nan, self._line)
        confidence = weight_of(measure)
        if measure and np.isnan(confidence) and self.reading.role == "candidates":
            problem = f"the measure {quote(measure)} is not a number"
            raise self.reading.error(problem, "Correct it.", self._line)
        meaning = _MEANINGS.get((relation or "=").rpartition(".")[2].lower(), "other")
        # The format does not say who made a pair, but only a program gives a doubt as a number.
        made = UNSPECIFIED if confidence < 1 else ""
        return Mapping(one, other, quote(relation), meaning, confidence, self._line, made)


def read_pairs(text: Text, resolver: Resolver) -> Links:
    cells = _Cells(text)
    try:
        cells.parser.Parse(plain_xml(text), True)
    except expat.ExpatError as error:
        raise malformed(text, error) from None
    text.reading.show(["entity1", "entity2", "relation"], (each[:3] for each in cells.mappings))
    return links_of_mappings(cells.mappings, resolver)
