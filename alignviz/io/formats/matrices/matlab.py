"""MATLAB's .mat up to version 7, by way of SciPy. Rows and columns are counted from 1."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ....errors import InputError
from ...links import Ends, Links
from ...reading import NETWORK_ROLES, examples, quote
from ...text.source import File
from ..objects import from_matrix

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
# How many parts come before any variables within. A full matrix has flags, size, name and values.
_PLAIN_PARTS = {_CELL: 3, _STRUCT: 5, _OBJECT: 6, _SPARSE: 6, _FUNCTION: 3, _OPAQUE: 4}
_DEEPEST = 20


def read(file: File) -> Links:
    reading = file.reading
    if file.kind != "mat":
        raise reading.error("it is not a MATLAB file", "Write it with save(file, '-v7').")
    matrices = load_matrices(file)
    if file.part and file.part not in matrices:
        raise reading.error(
            f"it has no matrix called {quote(file.part)}", f"Its matrices are {examples(matrices)}."
        )
    fitting = [
        name
        for name, matrix in matrices.items()
        if min(matrix.shape) > 1
        and (reading.role not in NETWORK_ROLES or len({*matrix.shape}) == 1)
    ]
    if not file.part and len(fitting) != 1:
        if not matrices:
            raise reading.error("it holds no matrix of numbers", "Save the matrix itself.")
        raise reading.error(
            f"it holds the matrices {examples(matrices)}",
            f"Name the one you mean, as in file.mat#{(fitting or list(matrices))[0]}.",
        )
    name = file.part or fitting[0]
    if not file.part and len(matrices) > 1:
        reading.note(f"Read the matrix {quote(name)}. To choose another, name it as in file.mat#A.")
    links = from_matrix(matrices[name], reading)
    left, right = (Ends(range(1, len(e.names) + 1), e.codes) for e in (links.left, links.right))
    return replace(links, left=left, right=right)


def load_matrices(file: File) -> dict[str, Any]:
    from scipy.io import loadmat

    data = b"".join(file.chunks())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            variables = loadmat(
                io.BytesIO(_unpacked(data, file)), spmatrix=False, chars_as_strings=False
            )
        matrices = dict(_matrices(variables))
        for matrix in filter(sparse.issparse, matrices.values()):
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)
        return matrices
    except (InputError, MemoryError):
        raise
    except Exception as error:  # SciPy passes on whatever its parsers raise
        raise file.reading.error(
            f"it is damaged or cut short ({quote(error)})", "Download or save it again."
        ) from None


def _matrices(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """With those in structures, such as Problem.A in the SuiteSparse collection."""
    for name, value in variables.items():
        if name.startswith("__") or not hasattr(value, "dtype"):
            continue
        if value.dtype.names and value.size == 1:
            fields = {field: value.flat[0][field] for field in value.dtype.names}
            yield from _matrices(fields, f"{prefix}{name}.")
        elif value.dtype.kind in "biuf" and value.ndim == 2:
            yield prefix + name, value


def _unpacked(data: bytes, file: File) -> bytes:
    """Decompressed within the limit, and checked: SciPy trusts what a file declares."""
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    parts, size, at = [data[:_HEADER]], 0, _HEADER
    while at < len(data):
        kind, length = struct.unpack_from(order + "II", data, at)
        element = data[at : at + 8 + length]
        at += 8 + length
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            element = stream.decompress(element[8:], 8)
            declared = struct.unpack(order + "II", element)[1]
            file.require_room(size + declared)
            element += stream.decompress(stream.unconsumed_tail, declared or 1)
        size += len(element)
        _check(memoryview(element), order, 0)
        parts.append(element)
    return b"".join(parts)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, length = struct.unpack_from(order + "II", data, at)
        # A short element shares eight bytes with its tag.
        start, kind, length = (
            (at + 4, kind & 0xFFFF, kind >> 16) if kind >> 16 else (at + 8, kind, length)
        )
        if start + length > len(data) or (kind != _MATRIX and kind not in _DATA_TYPES):
            raise ValueError("an element is broken")
        yield kind, data[start : start + length]
        at = (start + length + 7) // 8 * 8


def _is_consistent(parts: list[tuple[int, memoryview]], order: str) -> bool:
    """Whether a variable has just the parts that its class and its size call for."""
    flags = struct.unpack(order + "II", parts[0][1])[0]
    matrix_class, is_complex = flags & 0xFF, bool(flags & 0x800)
    plain, nested = _PLAIN_PARTS.get(matrix_class, 4), int(matrix_class in (_FUNCTION, _OPAQUE))
    if matrix_class != _OPAQUE and len(parts[1][1]) < 8:
        return False
    if matrix_class in (_CELL, _STRUCT, _OBJECT):
        nested = math.prod(np.frombuffer(parts[1][1], order + "i4").tolist())
        if matrix_class != _CELL:
            name_length = struct.unpack(order + "i", parts[plain - 2][1])[0]
            fields = len(parts[plain - 1][1]) // name_length
            if not fields and nested > 1:
                return False
            nested *= fields
    elif matrix_class < _FUNCTION and matrix_class != _TEXT:
        plain += is_complex
    are_variables = [kind == _MATRIX for kind, _ in parts]
    return len(parts) == plain + nested and are_variables == [False] * plain + [True] * nested


def _check(data: memoryview, order: str, depth: int) -> None:
    for kind, content in _elements(data, order):
        if kind != _MATRIX or not len(content):
            continue
        parts = list(_elements(content, order))
        if depth > _DEEPEST or not _is_consistent(parts, order):
            raise ValueError("a variable is broken")
        _check(content, order, depth + 1)
