"""SciPy's .npz and NumPy's .npy. Pickled content is never loaded."""

import io
from typing import Any

import numpy as np
from scipy import sparse

from ....errors import InputError
from ...links import Links
from ...reading import examples, quote
from ...text.source import File
from ..objects import from_matrix


def load_arrays(file: File) -> dict[str, Any]:
    """The arrays by name, or one sparse matrix."""
    reading = file.reading
    if file.kind not in ("npz", "npy"):
        raise reading.error("it is not a NumPy file", "Write it with scipy.sparse.save_npz.")
    data = io.BytesIO()
    data.writelines(file.chunks())
    try:
        data.seek(0)
        loaded = np.load(data, allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {"array": loaded}
        if "format" not in loaded or "shape" not in loaded:
            return dict(loaded)
        reading.check_size(int(loaded["shape"].max()))
        data.seek(0)
        matrix = sparse.load_npz(data)
        if hasattr(matrix, "check_format"):
            # SciPy's conversions trust the offsets, and would read outside the arrays.
            matrix.check_format(full_check=True)
        return {"matrix": matrix}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # NumPy, SciPy, zipfile and zlib each have their own
        cause = "it holds pickled objects" if "pickle" in str(error) else quote(error)
        raise reading.error(
            f"it cannot be read as numeric arrays ({cause})",
            "Write it again with scipy.sparse.save_npz or numpy.save.",
        ) from None


def read(file: File) -> Links:
    arrays = load_arrays(file)
    if len(arrays) != 1:
        raise file.reading.error(
            f"it holds {len(arrays)} arrays ({examples(arrays)}) rather than one matrix",
            "Write it with scipy.sparse.save_npz.",
        )
    return from_matrix(next(iter(arrays.values())), file.reading)
