"""A host file, and what becomes of a run when a link is cut or a rank is killed."""

import psutil

from .checks import command, has_the_pairs_of_one_process, heading, report, seconds_until
from .hosts import NAMES

TIMEOUT, PATIENCE = 5, 25
ENDLESS = f"--iterations={10**9}"


def with_host_file(hosts, library):
    (hosts.folder / "hostfile").write_text("".join(f"{name}{library.one_slot}\n" for name in NAMES))
    launcher = f"mpiexec -hostfile {hosts.folder / 'hostfile'}"
    return library.environment | {"ALIGNVIZ_MPI_LAUNCHER": launcher}


def check(hosts, library):
    heading(f"{library.name}, three hosts")
    environment, pairs = with_host_file(hosts, library), hosts.folder / "pairs.tsv"
    _, said = hosts.run(NAMES[0], command(library, 3, "-o", pairs), environment)
    same = has_the_pairs_of_one_process(pairs)
    report("a host file gives the pairs of one process", same, "" if same else said)

    environment |= {"ALIGNVIZ_MPI_TIMEOUT": str(TIMEOUT)}
    launcher = environment["ALIGNVIZ_MPI_LAUNCHER"].split()
    endless = command(library, 3, ENDLESS)

    def cut():
        hosts.switch.cut.add(2)

    def kill():
        _rank_on(hosts, NAMES[2], library).kill()

    for what, words, fault, expected in (
        ("a cut link", endless, cut, "has not answered"),
        ("a killed rank", endless, kill, "rank was killed"),
        ("a cut link in a batch job", [*launcher, "-n", "3", *endless], cut, "has not answered"),
    ):
        _suffer(hosts, what, hosts.start(NAMES[0], words, environment), fault, expected)


def _suffer(hosts, what, process, fault, expected):
    # Starting takes little traffic, so this much means that the ranks are iterating.
    before = hosts.switch.delivered[2]
    seconds_until(lambda: hosts.switch.delivered[2] > before + 3e6, PATIENCE)
    fault()
    ended = seconds_until(lambda: process.poll() is not None, PATIENCE)
    cleared = seconds_until(lambda: not hosts.processes(), PATIENCE)
    left = [psutil.Process(pid).name() for pid in hosts.processes()]
    hosts.end_processes()
    hosts.switch.cut.clear()
    said = process.communicate()[0]
    message = next((line for line in said.splitlines() if line.startswith("alignviz:")), said)
    failed = ended is not None and process.returncode != 0 and expected in message
    report(f"{what} ends in an error", failed, f"after {ended or PATIENCE:.1f} s: {message[:330]}")
    tidy = cleared is not None and not any((hosts.folder / "jobs").iterdir())
    report("and leaves nothing", tidy, left or f"{cleared or 0:.1f} s later")


def _rank_on(hosts, host, library):
    found = map(psutil.Process, hosts.processes(host))
    return next(each for each in found if each.cmdline()[:1] == [library.python])
