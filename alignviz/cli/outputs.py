"""The flags that write results, and what a command says on the way."""

import json
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..api.alignment import Alignment
from ..api.groups.result import Groups
from ..errors import InputError
from ..export.files import EXPORTS, chosen_by_name, export
from ..export.groups import GROUP_EXPORTS
from ..io.output.atomic import check_writable
from ..io.output.suffixes import REPORT, WORKSPACE, check_suffix
from ..model.inputs import INPUTS


@dataclass(frozen=True)
class Outputs:
    pairs: str | None
    report: str | None
    save: str | None
    as_json: bool | None

    @classmethod
    def take(cls, given: dict[str, Any], inputs: list[str], what: str = "pairs") -> "Outputs":
        """Remove the output flags from `given`, and check them before any long work."""
        if given.get("output") == "-" and not given.get("as_json"):
            del given["output"]
        outputs = cls(*(given.pop(name, None) for name in ("output", "report", "save", "as_json")))
        if what == "pairs":
            # An alignment may be refined in place.
            for name in given.keys() & INPUTS.keys() - {"start"}:
                inputs = inputs + (given[name] if INPUTS[name].repeats else [given[name]])
        paths = (outputs.pairs, outputs.report, outputs.save)
        check_outputs([path for path in paths if path is not None], inputs)
        chosen_by_name(outputs.pairs or "", what, EXPORTS if what == "pairs" else GROUP_EXPORTS)
        check_suffix(outputs.report or "", *REPORT)
        check_suffix(outputs.save or "", *WORKSPACE)
        return outputs

    def write(self, result: Alignment | Groups) -> None:
        if self.pairs:
            export(result, self.pairs)
        if self.save:
            from ..workspace.file import save

            save(result, self.save)
        if self.report:
            from ..report.html import write_report

            write_report(result, self.report)
        if self.as_json:
            print(json.dumps(result.summary(), indent=2))


def check_outputs(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    taken = {os.path.realpath(path): "an input" for path in inputs}
    for path in outputs:
        if path == "-":
            raise InputError(
                "Standard output (-) takes either the pairs or --json, and nothing else. "
                "Give a file's name."
            )
        check_writable(path)
        real = os.path.realpath(path)
        if real in taken and real != os.devnull:
            raise InputError(f"Cannot write {path}: it is also {taken[real]}. Give another name.")
        taken[real] = "another output"


def say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)
