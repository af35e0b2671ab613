"""A real Slurm on two of the hosts, and each way of running under it."""

import os
import pty
import shlex
import threading
from contextlib import contextmanager, suppress

from .checks import command, has_the_pairs_of_one_process, heading, report, seconds_until
from .hosts import NAMES
from .libraries import SYSTEM_PATH

LOGIN, NODES = NAMES[0], NAMES[1:]
PATIENCE = 45
CONFIGURATION = """ClusterName=alignviz
SlurmctldHost={login}
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
SlurmdSpoolDir={folder}/spool-%n
TmpFS={folder}/spool-%n
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName={nodes} CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


@contextmanager
def running(hosts):
    """Yields the variable by which Slurm's commands find it."""
    folder = hosts.folder / "slurm"
    folder.mkdir()
    settings = CONFIGURATION.format(login=LOGIN, nodes=",".join(NODES), folder=folder)
    (folder / "slurm.conf").write_text(settings)
    # No cgroup is used, but slurmd will not start if it must guess their version and sees none.
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    for node in NODES:
        (folder / f"spool-{node}").mkdir()
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    found = {"SLURM_CONF": str(folder / "slurm.conf")}
    environment = found | {"PATH": SYSTEM_PATH}
    munge = ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket"]
    munge += [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
    with (folder / "log").open("w") as log:
        daemons = [hosts.start(LOGIN, munge, environment, stdout=log)]
        try:
            seconds_until((folder / "munge.socket").exists, PATIENCE)
            daemons.append(hosts.start(LOGIN, ["slurmctld", "-D"], environment, stdout=log))
            daemons += [hosts.start(n, ["slurmd", "-D"], environment, stdout=log) for n in NODES]

            def idle():
                states = hosts.run(LOGIN, ["sinfo", "-hN", "-o", "%t"], environment)[1]
                return states.split() == ["idle"] * len(NODES)

            if seconds_until(idle, PATIENCE) is None:
                raise SystemExit(f"Slurm did not start:\n{(folder / 'log').read_text()}")
            yield found
        finally:
            hosts.end_processes()
            for daemon in daemons:
                daemon.wait()


def check(hosts, library, found):
    heading(f"{library.name} under Slurm gives the pairs of one process")
    # Nothing tells the launchers how to reach a node: they must ask Slurm.
    own = {k: v for k, v in library.environment.items() if "LAUNCHER" not in k and "rsh" not in k}
    environment, pairs = own | found, hosts.folder / "pairs.tsv"
    align = shlex.join(command(library, 2, "-o", pairs))
    srun = f"srun --mpi={library.slurm_plugin}"
    through_srun = f"ALIGNVIZ_MPI_LAUNCHER='{srun}' {align}"
    one, two = ["-N1", "-n2"], ["-N2", "-n2"]

    def salloc(size, line):
        return _typed(hosts, ["salloc", *size, "bash", "--norc"], line, environment)

    def terminal(size, line):
        shell = [*srun.split(), *size, "--pty", "bash", "--norc"]
        return _typed(hosts, shell, line, environment)

    def sbatch(size, line):
        log = hosts.folder / "sbatch.log"
        words = ["sbatch", "--wait", *size, "-o", log, "--wrap", line]
        return hosts.run(LOGIN, words, environment, PATIENCE)[1] + log.read_text()

    for what, way, size, line in (
        ("salloc, one node", salloc, one, align),
        ("salloc, two nodes, srun as the launcher", salloc, two, through_srun),
        ("srun --pty, one node", terminal, one, align),
        ("srun --pty, srun as the launcher", terminal, one, through_srun),
        ("srun --pty, then srun alignviz", terminal, one, f"{srun} --overlap {align}"),
        ("srun --pty, two nodes", terminal, two, align),
        ("sbatch, one node, srun alignviz", sbatch, one, f"{srun} {align}"),
        ("sbatch, two nodes", sbatch, two, align),
    ):
        said = way(size, line)
        holds = has_the_pairs_of_one_process(pairs) and said.count("2 MPI ranks") == 1
        report(what, holds, "" if holds else said)


def _typed(hosts, shell, line, environment):
    """What a terminal shows when `line` is typed into the shell."""
    keyboard, terminal = pty.openpty()
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    words = ["setsid", "--ctty", *shell]
    process = hosts.start(
        LOGIN, words, environment | {"PS1": "ready> "}, **ends, start_new_session=False
    )
    os.close(terminal)
    shown = bytearray()

    def read():
        with suppress(OSError):
            while chunk := os.read(keyboard, 4096):
                shown.extend(chunk)

    threading.Thread(target=read, daemon=True).start()
    seconds_until(lambda: b"ready> " in shown, PATIENCE)
    os.write(keyboard, f"{line}; exit\n".encode())
    if seconds_until(lambda: process.poll() is not None, PATIENCE) is None:
        hosts.run(LOGIN, ["scancel", "--me"], environment)
        process.kill()
    os.close(keyboard)
    return shown.decode(errors="replace")
