"""What each network is called, and which files go with which networks."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from ...errors import InputError
from ...io.formats.objects import is_graph
from ...io.text.source import Upload, is_file
from ...model.networks import Networks, Two

_PACKED = re.compile(r"\.(gz|bz2|xz|zip)$", re.IGNORECASE)
_NAMED = re.compile(r"([^=/\\]+)=(.+)", re.DOTALL)


def named_networks(given: Sequence[Any], taken: Sequence[str] = ()) -> dict[str, Any]:
    """Each of `given` is a network, a list of them, or a dictionary of them by name."""
    named: dict[str, Any] = {}
    for each in given:
        for name, source in _entries(each):
            name = name or default_name(source) or f"network{len(taken) + len(named) + 1}"
            if name in named or name in taken:
                raise InputError(
                    f"Two networks are called {name!r}. Give each its own name: "
                    "NAME=FILE on the command line, or a dictionary's key in Python."
                )
            named[name] = source
    return named


def _entries(given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), source) for name, source in given.items()]
    # A list of pairs of names is one network.
    if isinstance(given, list | tuple) and not all(isinstance(e, list | tuple) for e in given):
        return [entry for each in given for entry in _entries(each)]
    return [split_name(given)]


def split_name(source: Any) -> tuple[str, Any]:
    """`NAME=FILE`, unless a file is called so."""
    found = isinstance(source, str) and not os.path.exists(source) and _NAMED.fullmatch(source)
    return (found[1], found[2]) if found else ("", source)


def default_name(source: Any) -> str:
    """A file's stem or its sheet's name, or else the name that a graph has."""
    if is_graph(source):
        return str(source.name)
    if isinstance(source, Upload):
        path, part = source.name, source.part
    elif isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        path, _, part = (path, "", "") if os.path.exists(path) else path.partition("#")
    else:
        return ""
    return PurePath(_PACKED.sub("", part or path)).stem


def for_each_network(given: Any, names: Sequence[str], flag: str) -> dict[str, Any]:
    """From a dictionary by name, or from a list in the networks' order."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        named = {str(name): each for name, each in given.items()}
    else:
        entries = [*map(split_name, given if isinstance(given, list | tuple) else [given])]
        if not all(name for name, _ in entries):
            if len(entries) != len(names):
                raise InputError(
                    f"{flag} is given {len(entries):,} time{'s' * (len(entries) != 1)}, for "
                    f"{len(names):,} networks. Give it once for each and in their order, or name "
                    f"the network, as in {names[0]}=…."
                )
            entries = [(name or own, e) for (name, e), own in zip(entries, names, strict=True)]
        named = dict(entries)
    for name in named.keys() - set(names):
        raise InputError(f"{flag} names {name!r}, which is not one of {', '.join(names)}.")
    return {name: each for name, each in named.items() if each is not None}


def with_their_networks(given: Any, networks: Networks) -> list[tuple[Two | None, Any]]:
    """Files of pairs, each with the two networks that it joins, or None if it may span them all."""
    if given is None:
        return []
    if isinstance(given, list | tuple) and all(map(_is_table, given)):
        return [found for each in given for found in with_their_networks(each, networks)]
    # A dictionary of scores is by pairs too.
    is_named = isinstance(given, Mapping) and all(
        isinstance(key, tuple) and _is_table(each) for key, each in given.items()
    )
    entries: list[tuple[Any, Any]] = [*given.items()] if is_named else [split_name(given)]
    found: list[tuple[Two | None, Any]] = []
    for names, source in entries:
        names = names.split(",") if names and isinstance(names, str) else names
        if names and (len(names) != 2 or names[0] == names[1]):
            raise InputError(
                f"A file of pairs joins two networks, not {', '.join(map(str, names))}. "
                f"Name them as in {networks.names[0]},{networks.names[1]}=FILE."
            )
        two = (networks.number(names[0]), networks.number(names[1])) if names else None
        found.append((two or ((0, 1) if len(networks) == 2 else None), source))
    return found


def _is_table(source: Any) -> bool:
    if isinstance(source, list):
        return all(isinstance(row, tuple | list) for row in source)
    return is_file(source) or isinstance(source, Mapping) or getattr(source, "ndim", 0) == 2
