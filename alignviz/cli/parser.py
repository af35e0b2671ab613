"""The flags, derived from the declarations of the settings and the reading options."""

import argparse
import difflib
import re
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NoReturn

from ..errors import InputError
from ..io.options import GROUP_OPTIONS, OWN_OPTIONS, READ_PARAMETERS
from ..model.inputs import GROUP_INPUTS, INPUTS, flag_of
from ..model.settings import GROUPING, PARAMETERS, SCORING, Parameter
from ..version import __version__
from ..views.pictures.options import PICTURE_OPTIONS

EXAMPLES = """examples:
  alignviz                                   open the dashboard on an example
  alignviz serve A B --candidates L          open it on your own networks
  alignviz align A B --candidates L -o pairs.tsv --report report.html
  alignviz group A B C --candidates L -o groups.tsv
  alignviz align --help                      every setting"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **details: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, **details)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def parse(arguments: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """The command, and only those of its arguments that were given."""
    parser = _Parser(
        prog="alignviz",
        description="Align networks: find which node of one is which node of another.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"alignviz {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary, usage, add in (
        ("serve", "open the dashboard (the default)", "[A B | FILE.alignviz]", _add_serve),
        ("align", "align two networks and write the pairs", "A B", _add_align),
        ("group", "group the nodes of two networks or more", "NET NET [NET ...]", _add_group),
        ("score", "measure an alignment made by any tool", "A B PAIRS", _add_score),
        ("report", "write the report of a saved workspace", "FILE.alignviz -o HTML", _add_report),
        ("export", "write a saved table or picture", "FILE.alignviz WHAT -o FILE", _add_export),
        ("download", "fetch public data sets, or list them", "[NAME ...]", _add_download),
    ):
        add(commands.add_parser(name, help=summary, usage=f"%(prog)s {usage} [options]"))
    if not arguments or (
        arguments[0].startswith("--") and arguments[0] not in ("--help", "--version")
    ):
        arguments = ["serve", *arguments]
    namespace, unknown = parser.parse_known_args(arguments)
    given = vars(namespace)
    command = given.pop("command")
    if command == "group" and not any(each.startswith("-") for each in unknown):
        # Each network may stand beside its own --nodes.
        given["networks"], unknown = given["networks"] + unknown, []
    if unknown:
        message = f"unrecognised arguments: {' '.join(unknown)}"
        if command in ("align", "score") and not unknown[0].startswith("-"):
            message += ". Candidates go after --candidates"
        flags = re.findall(r"--[a-z][\w-]*", commands.choices[command].format_help())
        for guess in difflib.get_close_matches(unknown[0].partition("=")[0], flags, 1, 0.75):
            message += f" (did you mean {guess}?)"
        commands.choices[command].error(message)
    return command, given


def _add_serve(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="*", default=[], metavar="FILE", help="two networks, or a workspace"
    )
    _add_inputs(parser, steering=True)
    server = parser.add_argument_group("server")
    server.add_argument("--port", type=int, metavar="N", help="default: the first free from 5006")
    server.add_argument("--address", metavar="HOST", help="off loopback, visitors need the token")
    server.add_argument("--no-browser", action="store_true", help="do not open a browser")
    server.add_argument(
        "--data-folder", metavar="DIR", help="the only folder the page may read (default: this one)"
    )
    server.add_argument("--token", help="the secret for visitors (default: one is made if needed)")
    server.add_argument(
        "--public-url", metavar="URL", help="the address of a proxy in front, with any path prefix"
    )
    server.add_argument(
        "--max-upload-mb", type=int, metavar="N", help="the largest upload (default: 256)"
    )
    _add_parameters(parser, (PARAMETERS | READ_PARAMETERS).values())


def _add_align(parser: argparse.ArgumentParser) -> None:
    _add_networks(parser)
    _add_inputs(parser, steering=True)
    _add_outputs(parser, "the pairs, as .tsv, .csv, .xlsx, .graphml or .cx2")
    _add_parameters(parser, (PARAMETERS | READ_PARAMETERS).values())


def _add_group(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "networks", nargs="+", metavar="NET",
        help="a network, named by its stem or as NAME=FILE; the first may be a workspace of "
        "groups, which the others join",
    )  # fmt: skip
    parser.add_argument(
        "--one-per-network", action="store_true",
        help="a group has at most one node of each network, as neurons do and genes do not",
    )  # fmt: skip
    inputs = parser.add_argument_group("inputs")
    for keyword, each in GROUP_INPUTS.items():
        action = "store" if keyword in ("pin", "truth") else "append"
        inputs.add_argument(flag_of(keyword), action=action, metavar=each.metavar, help=each.help)
    inputs.add_argument("--author", metavar="NAME", help="who makes the pins")
    _add_outputs(parser, "the groups, as .tsv, .csv or .xlsx")
    own = parser.add_argument_group("how each network is laid out (detected unless given)")
    for name in OWN_OPTIONS:
        text = f"as --a-{name} of align"
        if name == "header":
            own.add_argument("--header", action=argparse.BooleanOptionalAction, help=text)
        else:
            text += ": once for all the networks, once for each, or as NAME=TEXT"
            own.add_argument(f"--{name}", action="append", metavar="TEXT", help=text)
    declared = PARAMETERS | READ_PARAMETERS
    _add_parameters(parser, (declared[name] for name in (*GROUPING, *GROUP_OPTIONS)))


def _add_export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workspace", metavar="FILE.alignviz", help="a saved workspace")
    parser.add_argument("what", metavar="WHAT", help="such as pairs, edges or adjacency")
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="its suffix chooses the format"
    )
    parser.add_argument(
        "--column", default=argparse.SUPPRESS, help="modules, terms, transfer: the nodes' attribute"
    )
    pictures = parser.add_argument_group("pictures")
    for name, argument in PICTURE_OPTIONS.items():
        pictures.add_argument(flag_of(name), default=argparse.SUPPRESS, **argument)


def _add_score(parser: argparse.ArgumentParser) -> None:
    _add_networks(parser)
    parser.add_argument("pairs", metavar="PAIRS", help="two columns of names, A's first")
    _add_inputs(parser, steering=False)
    _add_outputs(parser)
    _add_parameters(parser, [*(PARAMETERS[name] for name in SCORING), *READ_PARAMETERS.values()])


def _add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workspace", metavar="FILE.alignviz", help="a saved workspace")
    parser.add_argument("-o", "--output", required=True, metavar="HTML", help="the report to write")


def _add_download(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", default=[], metavar="NAME", help="data sets, or all; none lists them"
    )
    parser.add_argument("--to", metavar="DIR", help="the folder to put them in (default: data)")


def _add_networks(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="the first network")
    parser.add_argument("b", metavar="B", help="the second network")


def _add_inputs(parser: argparse.ArgumentParser, steering: bool) -> None:
    group = parser.add_argument_group("inputs")
    for keyword, each in INPUTS.items():
        if steering or each.for_scoring:
            action, more = ("append", "; may be repeated") if each.repeats else ("store", "")
            group.add_argument(
                flag_of(keyword), action=action, metavar=each.metavar, help=each.help + more
            )
    if steering:
        group.add_argument("--author", metavar="NAME", help="who makes the pins and prunes")


def _add_outputs(parser: argparse.ArgumentParser, table: str = "") -> None:
    group = parser.add_argument_group("outputs")
    if table:
        group.add_argument(
            "-o", "--output", metavar="FILE",
            help=f"{table} (default: standard output)",
        )  # fmt: skip
    group.add_argument(
        "--json", action="store_true", dest="as_json", help="print the metrics as JSON"
    )
    group.add_argument("--report", metavar="HTML", help="write a self-contained report")
    group.add_argument("--save", metavar="FILE.alignviz", help="save a workspace")


def _add_parameters(parser: argparse.ArgumentParser, parameters: Iterable[Parameter]) -> None:
    group_called = cache(parser.add_argument_group)
    for parameter in parameters:
        group = group_called(parameter.group)
        flags = [flag for flag in (parameter.short_flag, parameter.flag) if flag]
        text = parameter.description().replace("%", "%%")
        if parameter.kind is bool:
            group.add_argument(*flags, action=argparse.BooleanOptionalAction, help=text)
        else:
            metavar = {int: "N", float: "X"}.get(
                parameter.kind, "NAME" if parameter.choices else "TEXT"
            )
            group.add_argument(*flags, type=_lenient(parameter.kind), metavar=metavar, help=text)


def _lenient(kind: type) -> Any:
    """Pass on what does not convert, for the parameter's own check to explain."""

    def convert(text: str) -> Any:
        try:
            return kind(text)
        except ValueError:
            return text

    return convert
