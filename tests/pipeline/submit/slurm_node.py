"""A real one-node Slurm on the loopback interface, with all its files in one folder."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

from tests.pipeline.runs import environment, free_port, started, wait_until

SYSTEM_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch")
IS_INSTALLED = all(shutil.which(program, path=SYSTEM_PATH) for program in PROGRAMS)

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=debug Nodes=ALL Default=YES State=UP
PartitionName=hidden Nodes=ALL Hidden=YES State=UP
"""


class Slurm:
    def __init__(self, folder):
        self.environment = environment(SLURM_CONF=str(folder / "slurm.conf"), PATH=SYSTEM_PATH)

    def __call__(self, *command):
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        return done.stdout

    def jobs(self, *filters):
        return self("squeue", "--all", "--noheader", "--format=%i", *filters).split()


@contextmanager
def slurm_node(folder):
    import pwd

    settings = CONFIGURATION.format(
        host=socket.gethostname().partition(".")[0],
        controller_port=free_port(),
        node_port=free_port(),
        user=pwd.getpwuid(os.getuid()).pw_name,
        folder=folder,
    )
    (folder / "slurm.conf").write_text(settings)
    (folder / "munge.key").touch(mode=0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    for name in ("state", "spool"):
        (folder / name).mkdir()
    slurm = Slurm(folder)
    with ExitStack() as stack:

        def start(program, *arguments):
            log = stack.enter_context(open(folder / f"{program}.log", "w"))
            daemon = started(program, *arguments, env=slurm.environment, stdout=log, stderr=log)
            stack.enter_context(daemon)

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists)
        start("slurmctld", "-D", "-c")
        start("slurmd", "-D")
        wait_until(lambda: slurm("sinfo", "--noheader", "--format=%T").strip() == "idle", 60)
        try:
            yield slurm
        finally:
            slurm("scancel", *slurm.jobs())
            wait_until(lambda: not slurm.jobs(), 60)
