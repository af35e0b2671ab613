"""Machines for a test cluster: network namespaces, each with a host name, joined by a switch.

The switch is a thread that passes Ethernet frames between TAP devices. It can delay or drop them,
which the kernel's own `netem` could do only where it is built in. It has no way out.
"""

import fcntl
import os
import select
import shlex
import signal
import struct
import subprocess
import threading
import time
from collections import deque
from contextlib import ExitStack, contextmanager, suppress

NAMES = ("host0", "host1", "host2")
TUNSETIFF, TAP_WITHOUT_HEADER = 0x400454CA, 0x1002
MTU = 65_000

# Stands in for ssh. Its command is no descendant of the caller, just as on another machine.
REMOTE_SHELL = """#!/bin/sh
host=$1; shift
(setsid {enter} "$host" sh -c "$*" &) 2>&1 | cat
"""
ENTER = """#!/bin/sh
exec ip netns exec {prefix}"$1" unshare --uts sh -c \\
  'hostname "$1" && mount --bind {folder}/hosts /etc/hosts && shift && exec "$@"' - "$@"
"""


class Switch:
    def __init__(self, taps):
        self.delay, self.cut = 0.0, set()
        """Seconds for a frame to cross, and the places of the hosts whose frames are lost."""
        self.delivered = [0] * len(taps)
        self._taps, self._running = taps, True
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def close(self):
        self._running = False
        self._thread.join()

    def _run(self):
        # A real switch does not wait for the ranks' cores.
        os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), -20)
        places, crossing = {}, deque()
        while self._running:
            wait = max(crossing[0][0] - time.perf_counter(), 0) if crossing else 0.1
            for tap in select.select(self._taps, [], [], wait)[0]:
                frame, source = os.read(tap, MTU + 100), self._taps.index(tap)
                places[frame[6:12]] = source
                targets = {places[frame[:6]]} if frame[:6] in places else {*range(len(self._taps))}
                for target in targets - {source} - self.cut if source not in self.cut else ():
                    crossing.append((time.perf_counter() + self.delay, target, frame))
            while crossing and crossing[0][0] <= time.perf_counter():
                _, target, frame = crossing.popleft()
                with suppress(OSError):
                    self.delivered[target] += os.write(self._taps[target], frame)


class Hosts:
    def __init__(self, folder, prefix, switch):
        self.folder, self._prefix, self.switch = folder, prefix, switch
        self.remote_shell = folder / "remote-shell"

    def start(self, host, command, environment, **options):
        defaults = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "text": True}
        defaults |= {"stderr": subprocess.STDOUT, "start_new_session": True, "cwd": self.folder}
        words = [self.folder / "enter", host, *command]
        return subprocess.Popen([*map(str, words)], env=environment, **defaults | options)

    def run(self, host, command, environment, timeout=600):
        """The exit status and the output."""
        process = self.start(host, command, environment)
        said = process.communicate(timeout=timeout)[0]
        return process.returncode, said

    def processes(self, *hosts):
        listed = (_ip("netns", "pids", self._prefix + host) for host in hosts or NAMES)
        return [int(pid) for pids in listed for pid in pids.split()]

    def end_processes(self):
        while pids := self.processes():
            for pid in pids:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            time.sleep(0.1)


@contextmanager
def three_hosts(folder):
    prefix, taps = f"alignviz-{os.getpid()}-", []
    addresses = {name: f"10.213.0.{place + 1}" for place, name in enumerate(NAMES)}
    lines = [f"{address} {name}\n" for name, address in addresses.items()]
    (folder / "hosts").write_text("".join(["127.0.0.1 localhost\n", *lines]))
    enter = ENTER.format(prefix=prefix, folder=shlex.quote(str(folder)))
    remote_shell = REMOTE_SHELL.format(enter=shlex.quote(str(folder / "enter")))
    for name, text in (("enter", enter), ("remote-shell", remote_shell)):
        (folder / name).write_text(text)
        (folder / name).chmod(0o700)
    with ExitStack() as cleanup:
        for name, address in addresses.items():
            space, device = prefix + name, f"avz{os.getpid()}"
            _ip("netns", "add", space)
            cleanup.callback(_ip, "netns", "delete", space)
            taps.append(os.open("/dev/net/tun", os.O_RDWR))
            cleanup.callback(os.close, taps[-1])
            request = struct.pack("16sH22x", device.encode(), TAP_WITHOUT_HEADER)
            fcntl.ioctl(taps[-1], TUNSETIFF, request)
            _ip("link", "set", device, "netns", space)
            _ip(
                "-n",
                space,
                "link",
                "set",
                device,
                "name",
                "eth0",
                "mtu",
                MTU,
                "addrgenmode",
                "none",
            )
            _ip("-n", space, "address", "add", f"{address}/24", "dev", "eth0")
            for each in ("lo", "eth0"):
                _ip("-n", space, "link", "set", each, "up")
        hosts = Hosts(folder, prefix, Switch(taps))
        cleanup.callback(hosts.switch.close)
        cleanup.callback(hosts.end_processes)
        yield hosts


def _ip(*words):
    return subprocess.check_output(["ip", *map(str, words)], text=True)
