"""Which cells a spreadsheet would run, and so get an apostrophe that the readers drop again.

The patterns mean the same to Python and to Arrow. Apostrophes that a name already has are counted
in, so that a reader can drop exactly one.
"""

import re

_SIGNS = r"-+*/^&=<>:"
_OPERATION = rf"[^{_SIGNS} ] *[{_SIGNS}][{_SIGNS} ]*[^{_SIGNS} ]"
_CALL_OR_LINK = r"[(|!\[].|'#"
_REFERENCE = r"\b[A-Za-z]{1,3}\$?[0-9]{1,7}\b"

IN_CSV = r"'*(?:[\t\r]| *[=+\-@])"
"""Whatever starts as a formula may, since these files are meant for spreadsheets."""
IN_TSV = rf"'*[ \t\r\n]*(?:=|[-+@](?s:.*(?:{_CALL_OR_LINK}|{_REFERENCE}|{_OPERATION})))"
"""Only a formula that does something, since scripts need names such as @handle as they are."""

_STARTS = {",": re.compile(IN_CSV), "\t": re.compile(IN_TSV, re.ASCII)}
_NUMBERS = {
    ",": re.compile(r"-[0-9]+(?:\.[0-9]+)?"),
    "\t": re.compile(r"[-+][0-9.]+[eE][-+][0-9]+"),
}


def is_formula(text: str, delimiter: str) -> bool:
    return bool(_STARTS[delimiter].match(text)) and not _NUMBERS[delimiter].fullmatch(text)
