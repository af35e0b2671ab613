"""How kernels are compiled.

Kernels release the GIL and never use `parallel=True`, whose default threading layer aborts the
process when two Python threads enter it.
"""

import gc
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic, overload

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use inside kernels, where a machine number is what `int` and `float` mean.
int64 = cast(Callable[[Any], int], np.int64)
uint64 = cast(Callable[[Any], int], np.uint64)
float32 = cast(Callable[[Any], float], np.float32)


def kernel(function: Function, **options: Any) -> Function:
    """Compile `function` on first use, and cache it on disk where a folder is writable."""
    # Numba misses changes to a helper in another file, and fails on an older release's cache if a
    # tuple has been renamed since. Its files go by this name, so each source gets its own.
    helpers = (each for each in function.__globals__.values() if _is_compiled(each))
    modules = {__name__, function.__module__, *(each.__module__ for each in helpers)}
    function.__qualname__ += f"_{sum(map(_checksum, modules)):x}"
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))


def _is_compiled(value: object) -> bool:
    return callable(value) and hasattr(value, "py_func")


@cache
def _checksum(module: str) -> int:
    path = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    return zlib.crc32(path.read_bytes()) if path.is_file() else 0


def borrowing_kernel(function: Function) -> Function:
    """A kernel that makes and returns no array, and so need not count references to any.

    Otherwise each helper that is handed a tuple of arrays counts them all, inside the hot loop,
    and annealing with weights takes 16 times as long. Numba has only a private option for this.
    """
    return kernel(function, _nrt=False)


def inline(function: Function) -> Function:
    """A helper that is compiled into its callers, sparing the reference counting of a call."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def instruction(typer: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's `intrinsic`, marked so that kernels are compiled again when its file changes."""
    made = intrinsic(typer)
    vars(made)["py_func"] = typer
    return made


def by_type(choose: Callable[..., Any]) -> Callable[..., Any]:
    """A helper for kernels. `choose` gets the arguments' Numba types, and returns the body.

    So one kernel serves an optional array, and pays nothing when that is None.
    """

    def helper(*_: Any) -> Any:
        raise TypeError(f"{choose.__name__} can be called only from a kernel.")

    overload(helper, jit_options={"forceinline": True, "error_model": "numpy"}, strict=False)(
        choose
    )
    helper.__module__, vars(helper)["py_func"] = choose.__module__, choose
    return helper


def is_none(numba_type: Any) -> bool:
    return isinstance(numba_type, numba.types.NoneType)


@by_type
def scaled(value: Any, factors: Any, index: Any) -> Any:
    """`value * factors[index]`, or just `value` if `factors` is None."""
    if is_none(factors):
        return lambda value, factors, index: value
    return lambda value, factors, index: value * factors[index]


@by_type
def position(indptr: Any, cols: Any, row: Any, col: Any) -> Any:
    """Where `col` is in a sorted row, or -1."""

    def search(indptr: Any, cols: Any, row: Any, col: Any) -> int:
        low, size = indptr[row], indptr[row + 1] - indptr[row]
        if size == 0:
            return -1
        while size > 1:
            half = size >> 1
            low += half * (cols[np.uint64(low + half)] <= col)
            size -= half
        return low if cols[np.uint64(low)] == col else -1

    return search


def _float_instruction(name: str) -> Any:
    def typer(_: Any, one: Any, other: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind = values[0].type
            shape = ir.FunctionType(kind, [kind, kind])
            declared = builder.module.declare_intrinsic(name, [kind], shape)
            return builder.call(declared, values, fastmath=("nnan", "nsz"))

        return one(one, one), emit

    return intrinsic(typer)


# `max` and `min` for two floats of one type, neither NaN. The built-ins compile to branches,
# which message passing mispredicts half of the time.
larger = _float_instruction("llvm.maxnum")
smaller = _float_instruction("llvm.minnum")


def _add_in_any_order(_: Any, one: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(*values, flags=("reassoc", "nsz"))

    return one(one, one), emit


add_in_any_order = cast(Callable[[float, float], float], intrinsic(_add_in_any_order))
"""x + y, for a running sum that may be split among vector lanes."""


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        offset = context.cast(builder, values[1], index, numba.intp)
        word, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        shape = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        declared = builder.module.declare_intrinsic("llvm.prefetch", [pointer], shape)
        address = builder.bitcast(builder.gep(data, [offset]), pointer)
        builder.call(declared, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.void(array, index), emit


prefetch = cast(Callable[[Any, Any], None], intrinsic(_prefetch))
"""`prefetch(array, i)` asks for the i-th item in memory, ahead of use. Any i is harmless."""


class _CompileWatch(event.Listener):
    """It also pauses the garbage collector, which Numba's many small objects keep busy."""

    depth, _was_collecting = 0, False

    def on_start(self, event: event.Event) -> None:
        if self._is_ours(event):
            if not self.depth:
                self._was_collecting = gc.isenabled()
                gc.disable()
            self.depth += 1

    def on_end(self, event: event.Event) -> None:
        if self._is_ours(event):
            self.depth -= 1
            if not self.depth and self._was_collecting:
                gc.enable()

    @staticmethod
    def _is_ours(event: event.Event) -> bool:
        return str(event.data["dispatcher"].py_func.__module__).startswith("alignviz.")


_watch = _CompileWatch()
event.register("numba:compile", _watch)


def compiling() -> bool:
    """Whether a kernel is being compiled right now, as opposed to loaded from the cache."""
    return _watch.depth > 0


def awaits_cache(compiled: Any) -> bool:
    """Whether a kernel has never been compiled, and would be kept on disk if it were."""
    folder = compiled.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*{compiled.py_func.__qualname__}*"))


class _NotCached(BaseException):
    pass


class _Refusal(event.Listener):
    def on_start(self, event: event.Event) -> None:
        raise _NotCached

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def until_compiling() -> Iterator[None]:
    """Leave the block at the first kernel that is not in the cache. No other thread may run one."""
    with suppress(_NotCached), event.install_listener("numba:compile", _Refusal()):
        yield
