"""The ranks of a job, and the collective calls on arrays that the engines use.

Importing this initialises MPI, so only a process that a launcher started may do it. Arrays travel
as bytes, and are divided along their first axis.
"""

import math
import os
import socket
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from mpi4py import MPI

from ..model.arrays import Array, Floats, Ids, Offsets, offsets_of
from ..model.pattern import group_by
from ..runtime.control import Control
from ..runtime.memory import available_bytes
from ..runtime.threads import available_cores
from . import payload
from .heartbeat import Heartbeat
from .mpiexec import timeout_seconds, unlink_shared_memory
from .stopping import RankControl

# MPI-3 counts and displacements are 32-bit. Anything longer goes in pieces of this size.
MAX_BYTES = 2**31 - 1
# A waiting rank spins at first, then offers its core to others, and then sleeps.
SPIN_SECONDS, YIELD_SECONDS = 0.0001, 0.02
_DATA, _STOP = 1, 2
_yield = getattr(os, "sched_yield", lambda: None)


class World:
    """Every rank must make the same calls in the same order."""

    def __init__(self, comm: MPI.Comm) -> None:
        self._comm = comm
        self.rank, self.size = comm.rank, comm.size
        self.is_root = self.rank == 0
        self.control = Control()
        """For work within one rank: a stop reaches the ranks at slightly different times."""
        self.agreed = AgreedControl(self)
        """For loops that hold collective calls: its `should_stop` is one itself."""
        self.stage = "setup"
        self.traffic: dict[str, tuple[int, int]] = {}
        """By `stage`: the bytes received from other ranks, and the number of calls."""

    @classmethod
    def everyone(cls) -> "World":
        world = cls(MPI.COMM_WORLD.Dup())
        world.wait_for_all()
        unlink_shared_memory(os.getpid())
        return world

    def alone(self) -> "World":
        return World(MPI.COMM_SELF)

    def abort(self, status: int) -> None:
        MPI.COMM_WORLD.Abort(status)

    def finalize(self) -> None:
        self.wait_for_all()
        MPI.Finalize()

    @contextmanager
    def watching(self, on_silence: Callable[[str], None]) -> Iterator[None]:
        """Within this, a machine that stops answering ends the job. See `Heartbeat`."""
        hosts = self.share_values(socket.gethostname())
        if len(set(hosts)) == 1 or MPI.Query_thread() < MPI.THREAD_MULTIPLE:
            yield
            return
        comm = self._comm.Dup()
        heartbeat = Heartbeat(comm, hosts, timeout_seconds(), on_silence)
        # After an exception the job is aborted, and there is nobody to take leave of.
        yield
        self.wait_for_all()
        heartbeat.close()
        comm.Free()

    def cores_per_rank(self) -> int:
        """This rank's cores, divided among the ranks that have the same ones."""
        cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
        return max(1, available_cores() // int(self.neighbours(cores).sum()))

    def neighbours(self, trait: object = None) -> Array:
        """Which ranks are on this machine and give the same `trait`."""
        key = zlib.crc32(repr((socket.gethostname(), trait)).encode())
        return self.each(key) == key

    def free_bytes(self) -> int:
        """This machine's free memory, before any rank goes on to take some."""
        free = available_bytes()
        self.wait_for_all()
        return free

    def unshared(self, control: Control) -> Control:
        """`control`, in a form that one rank may ask without the others."""
        return self.control if control is self.agreed else control

    @contextmanager
    def steered_by(self, control: Control) -> Iterator[None]:
        """Make `control` and `agreed` follow rank 0's `control`."""
        comm, nothing = self._comm, np.zeros(0, np.uint8)

        def pass_on() -> None:
            others = range(1, self.size)
            MPI.Request.Waitall([comm.Isend(nothing, other, _STOP) for other in others])

        if self.is_root:
            self.control = RankControl(control.should_stop, pass_on, control)
            yield
            if not self.control.stopped:
                pass_on()
        else:
            notice = comm.Irecv(nothing, 0, _STOP)
            self.control = RankControl(notice.Test)
            yield
            self._wait(notice)
        self.control = Control()

    # Small values.

    def each(self, values: Any) -> Array:
        """A number or a few from every rank, stacked in the order of the ranks."""
        own = np.asarray(values, order="C")
        stacked = np.empty((self.size, *own.shape), own.dtype)
        self._wait(self._comm.Iallgather(_bytes(own), _bytes(stacked)))
        self._count(stacked.nbytes - own.nbytes)
        return stacked

    def wait_for_all(self) -> None:
        self._wait(self._comm.Ibarrier())
        self._count(0)

    def relay(self, size: int, add: Callable[[Floats], object]) -> Floats:
        """Sums that start at zero, and that each rank in turn adds to in place, by `add(sums)`."""
        sums = np.zeros(size)
        if not self.is_root:
            self._wait(self._comm.Irecv(sums, self.rank - 1, _DATA))
        add(sums)
        if self.rank + 1 < self.size:
            self._comm.Send(sums, self.rank + 1, _DATA)
        self._wait(self._comm.Ibcast(sums, self.size - 1))
        self._count(2 * sums.nbytes * (self.size > 1))
        return sums

    def share_values(self, own: Any) -> list[Any]:
        """Every rank's value, which may be anything that a payload can hold."""
        description, arrays = payload.take_apart(own)
        sections = [np.frombuffer(f"{description}\n".encode(), np.uint8), *map(_bytes, arrays)]
        sizes = self.each([sum(map(len, sections)), len(sections[0])])
        whole = self.all_gather(np.concatenate(sections), sizes[:, 0])
        parts = np.split(whole, offsets_of(sizes[:, 0])[1:-1])
        return [
            own if rank == self.rank else _value_in(part, sizes[rank, 1])
            for rank, part in enumerate(parts)
        ]

    # Arrays of any size.

    def broadcast(self, array: Array, arrived: bool = False) -> Array:
        """Overwrite `array` with rank 0's, which has the same shape.

        `arrived` says that the ranks have just met, so that none will spin here for long.
        """
        if not arrived:
            self.wait_for_all()
        data = _bytes(array)
        for start in range(0, len(data), MAX_BYTES):
            self._comm.Bcast(data[start : start + MAX_BYTES])
        self._count(0 if self.is_root else len(data))
        return array

    def keep_largest(self, array: Array) -> None:
        """Overwrite each item with the largest that any rank has in its place."""
        self.wait_for_all()
        items, step = array.reshape(-1), MAX_BYTES // array.itemsize
        for start in range(0, len(items), step):
            self._comm.Allreduce(MPI.IN_PLACE, items[start : start + step], MPI.MAX)
        self._count(2 * array.nbytes * (self.size - 1) // self.size)

    def broadcast_value(self, own: Any) -> Any:
        """Rank 0's value, which may be anything that a payload can hold."""
        description, arrays = payload.take_apart(own if self.is_root else None)
        text = np.frombuffer(description.encode() * self.is_root, np.uint8)
        description = self.all_gather(text).tobytes().decode()
        if not self.is_root:
            arrays = [np.empty(*layout) for layout in payload.layouts_in(description)]
        for array in arrays:
            self.broadcast(array, arrived=True)
        return own if self.is_root else payload.put_together(description, arrays)

    def own_part(self, divided: payload.Divided, cuts: Offsets) -> Array:
        """This rank's range of a job's array, from the job's file or else from rank 0."""
        whole, (first, last) = divided.array, cuts[self.rank : self.rank + 2]
        if not isinstance(whole, np.memmap):
            return self.scatter(whole, cuts)
        start = whole.offset + first * whole.itemsize
        return np.fromfile(str(whole.filename), whole.dtype, last - first, offset=start)

    def all_gather(self, part: Array, counts: Array | None = None) -> Array:
        """The ranks' parts, end to end. Knowing their lengths saves a call."""
        counts = self.each(len(part)) if counts is None else counts
        whole, width = np.empty((counts.sum(), *part.shape[1:]), part.dtype), _row_bytes(part)
        data, sizes = _bytes(np.ascontiguousarray(part)), counts * width
        if whole.nbytes <= MAX_BYTES:
            self._comm.Allgatherv(data, [_bytes(whole), sizes.tolist()])
        else:
            self._in_pieces([data] * self.size, _cut(whole, sizes))
        self._count(whole.nbytes - len(data))
        return whole

    def gather(self, part: Array, counts: Array | None = None) -> Array:
        """The ranks' parts, end to end, on rank 0; an empty array elsewhere."""
        sent = np.zeros(self.size, np.int64)
        sent[0] = len(part)
        if counts is None:
            return self.deliver(part, sent)[0]
        whole = np.empty((counts.sum() * self.is_root, *part.shape[1:]), part.dtype)
        self.exchange(np.ascontiguousarray(part), sent, whole, counts * self.is_root, counts.sum())
        return whole

    def scatter(self, whole: Array, cuts: Offsets) -> Array:
        """Rank r's share of rank 0's array is from `cuts[r]` to `cuts[r + 1]`."""
        return self.deliver(whole if self.is_root else whole[:0], np.diff(cuts) * self.is_root)[0]

    def route(self, records: Array, ranks: Ids) -> tuple[Array, int]:
        """Send each record to its rank. Returns those for this one, and how many all sent."""
        starts, order = group_by(ranks, self.size)
        arrived, _, total = self.deliver(records.take(order, axis=0), np.diff(starts))
        return arrived, total

    def deliver(self, records: Array, counts: Array) -> tuple[Array, Array, int]:
        """Send the first `counts[0]` records to rank 0, and so on.

        Returns what arrived, how many came from each rank, and how many were sent in all.
        """
        header, heard = np.empty((2, self.size, 2), np.int64)
        header[:, 0], header[:, 1] = counts, len(records)
        self._wait(self._comm.Ialltoall(header, heard))
        self._count(16 * (self.size - 1))
        incoming, total = heard[:, 0], int(heard[:, 1].sum())
        arrived = np.empty((incoming.sum(), *records.shape[1:]), records.dtype)
        if total:
            self.exchange(np.ascontiguousarray(records), counts, arrived, incoming, total)
        return arrived, incoming, total

    def exchange(
        self, outgoing: Array, out_counts: Array, incoming: Array, in_counts: Array, longest: int
    ) -> None:
        """`deliver` with known counts. `longest` is the same on all ranks, and limits all."""
        width = _row_bytes(outgoing)
        out_sizes, in_sizes = out_counts * width, in_counts * width
        if longest * width <= MAX_BYTES:
            self._comm.Alltoallv(
                [_bytes(outgoing), out_sizes.tolist()], [_bytes(incoming), in_sizes.tolist()]
            )
        else:
            self._in_pieces(_cut(outgoing, out_sizes), _cut(incoming, in_sizes))
        self._count(incoming.nbytes - int(in_sizes[self.rank]))

    def _in_pieces(self, outgoing: list[Array], incoming: list[Array]) -> None:
        MPI.Request.Waitall(
            [
                post(data[start : start + MAX_BYTES], other, _DATA)
                for post, parts in ((self._comm.Irecv, incoming), (self._comm.Isend, outgoing))
                for other, data in enumerate(parts)
                for start in range(0, len(data), MAX_BYTES)
            ]
        )

    def _wait(self, request: MPI.Request) -> None:
        """MPI's own wait would spin at full speed, and rank 0 could not pass on a stop."""
        started = time.perf_counter()
        while not request.Test():
            waited = time.perf_counter() - started
            if waited > YIELD_SECONDS:
                self.control.should_stop()
                time.sleep(0.0005)
            elif waited > SPIN_SECONDS:
                _yield()

    def _count(self, received: int) -> None:
        before, calls = self.traffic.get(self.stage, (0, 0))
        self.traffic[self.stage] = before + received, calls + 1


def _bytes(array: Array) -> Array:
    assert array.flags.c_contiguous
    return array.reshape(-1).view(np.uint8)


def _value_in(data: Array, start: int) -> Any:
    """From a description, which ends at `start`, and its arrays."""
    description, arrays = data[:start].tobytes().decode(), []
    for layout in payload.layouts_in(description):
        arrays.append(np.empty(*layout))
        _bytes(arrays[-1])[:] = data[start : start + arrays[-1].nbytes]
        start += arrays[-1].nbytes
    return payload.put_together(description, arrays)


def _row_bytes(array: Array) -> int:
    return array.itemsize * math.prod(array.shape[1:])


def _cut(array: Array, sizes: Array) -> list[Array]:
    return np.split(_bytes(array), offsets_of(sizes)[1:-1])


class AgreedControl(Control):
    """Gives every rank the same answer, so that they leave a loop together."""

    def __init__(self, world: World) -> None:
        super().__init__()
        self._world = world

    @property
    def stop_asked(self) -> bool:
        return bool(self._world.each(self._world.control.should_stop()).any())

    def report(self, *where: Any, **figures: Any) -> None:
        self._world.control.report(*where, **figures)
