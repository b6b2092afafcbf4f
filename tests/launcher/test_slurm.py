"""A cluster of Debian's Slurm on three network namespaces. `DSB_FULL_BUILDS=1 ./dev test` unpacks it and runs these."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, EXAMPLES, csv_rows
from launcher.cluster_cases import TRIO, check_a_death_ends_the_job, check_mixed_run
from launcher.hosts import MPI_BETWEEN_HOSTS, Hosts, hosts_or_skip
from launcher.launches import needs_mpi, needs_mpich, wait_until

SLURM = BUILD / "slurm"
pytestmark = [
    pytest.mark.skipif(not os.environ.get("DSB_FULL_BUILDS"), reason="Slurm is slow; DSB_FULL_BUILDS=1 tests it"),
    pytest.mark.skipif(not SLURM.exists(), reason="Slurm is not unpacked; DSB_FULL_BUILDS=1 ./dev test does that"),
    pytest.mark.skipif(os.geteuid() != 0, reason="Slurm's daemons need root"),
]
each_mpi = pytest.mark.parametrize("mpi", [pytest.param("pmix", marks=needs_mpi),
                                           pytest.param("pmi2", marks=needs_mpich)])

CONFIGURATION = """\
ClusterName=test
SlurmctldHost=node1(10.77.0.1)
SlurmUser=root
AuthInfo=socket={state}/munge
PluginDir={plugins}
PlugStackConfig={state}/plugstack.conf
StateSaveLocation={state}
SlurmdSpoolDir={state.parent}/%n/spool
TmpFS={state}
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
DebugFlags=NO_CONF_HASH
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
{nodes}
PartitionName=all Nodes=ALL Default=YES
"""


def slurm_daemon(name):
    """Some releases of Debian add a suffix, and leave the plain name to update-alternatives."""
    return next((SLURM / "usr/sbin").glob(f"{name}-wlm"), SLURM / "usr/sbin" / name)


class Cluster:
    def __init__(self, launcher, hosts, folder):
        self._launcher = launcher
        self.hosts = hosts
        plugins = next(SLURM.glob("usr/lib/*/slurm-wlm"))
        nodes = "\n".join(f"NodeName={name} NodeAddr={address} CPUs=2"
                          for name, address in zip(Hosts.NAMES, Hosts.ADDRESSES))
        (folder / "key").write_bytes(os.urandom(128))
        (folder / "key").chmod(0o600)
        self._environments = []
        for host, name in enumerate(Hosts.NAMES):
            # Each host has its own munged, since one would take a message that reaches two hosts for a replay.
            state = folder / name
            (state / "spool").mkdir(parents=True)
            (state / "slurm.conf").write_text(CONFIGURATION.format(state=state, plugins=plugins, nodes=nodes))
            self._environments.append(MPI_BETWEEN_HOSTS | {
                "SLURM_CONF": str(state / "slurm.conf"), "LD_LIBRARY_PATH": str(plugins),
                "PATH": f"{BUILD}:{SLURM}/usr/bin:{os.environ['PATH']}"})
            self.start([SLURM / "usr/sbin/munged", "--foreground", "--force", f"--key-file={folder}/key",
                        f"--socket={state}/munge", f"--pid-file={state}/munged.pid", f"--seed-file={state}/seed"], host)
            wait_until((state / "munge").exists, "munged listens")
        daemons = [self.start([slurm_daemon("slurmctld"), "-D"])]
        daemons += [self.start([slurm_daemon("slurmd"), "-D", "-N", name, "-d", slurm_daemon("slurmstepd")], host)
                    for host, name in enumerate(Hosts.NAMES)]

        def is_ready():
            assert [daemon.errors for daemon in daemons if daemon.process.poll() is not None] == []
            states = subprocess.run([*hosts.prefixes[0], "sinfo", "--noheader", "--Node", "--format=%t"],
                                    env=os.environ | self._environments[0], capture_output=True, text=True)
            return states.stdout.split() == ["idle"] * 3

        wait_until(is_ready, "all nodes are idle")

    def start(self, command, host=0, **environment):
        return self._launcher.command([*self.hosts.prefixes[host], *command], **self._environments[host] | environment)

    def sbatch(self, mpi, scenario, tasks):
        return self.start(["sbatch", "--wait", "--nodes", 3, "--ntasks", tasks, EXAMPLES / "slurm/run.sbatch",
                           self._launcher.dsb.file(scenario)], **{} if mpi == "pmix" else {"SLURM_MPI_TYPE": mpi})


@pytest.fixture
def cluster(launcher):
    # The path of a test's own folder can be too long for a Unix socket.
    with tempfile.TemporaryDirectory() as folder, hosts_or_skip(launcher, as_real_root=True) as hosts:
        yield Cluster(launcher, hosts, Path(folder))


@each_mpi
def test_srun(dsb, cluster, mpi):
    def run(scenario, tasks):
        launch = cluster.start(["srun", f"--mpi={mpi}", "--kill-on-bad-exit", "--nodes", 3, "--ntasks", tasks,
                                "dsb", "run", scenario, "--transport", "mpi", "--out", "out"])
        assert launch.process.wait(timeout=120) == 0, launch.errors
        return dsb.folder / "out", launch.output + launch.errors

    check_mixed_run(dsb, cluster.hosts, run)


@each_mpi
def test_the_shipped_script(dsb, cluster, mpi):
    def run(scenario, tasks):
        status = cluster.sbatch(mpi, scenario, tasks).process.wait(timeout=120)
        log = (dsb.folder / "dsb-1.log").read_text()
        assert status == 0, log
        return dsb.folder / "results-1", log

    check_mixed_run(dsb, cluster.hosts, run)


def test_a_sweep_is_shared_among_the_hosts(dsb, cluster):
    sweep = ["sweep", EXAMPLES / "incast.json", "--vary", "traffic.count=8,16", "--seeds", 15, "--out"]
    launch = cluster.start(["srun", "--mpi=none", "--nodes", 3, "--ntasks", 3, "dsb", *sweep, "shared"])
    assert launch.process.wait(timeout=120) == 0, launch.errors
    assert launch.output.count("packets dropped") == 1
    assert dsb.call(*sweep, "alone").returncode == 0
    shared, alone = ([row["fingerprint"] for row in csv_rows(dsb.folder / name / "sweep.csv")]
                     for name in ("shared", "alone"))
    assert shared == alone and len(set(shared)) == 30


@each_mpi
def test_a_death_on_one_host_ends_the_job(dsb, cluster, mpi):
    check_a_death_ends_the_job(cluster.hosts, cluster.sbatch(mpi, TRIO, 3))
    assert "gamma" in (dsb.folder / "dsb-1.log").read_text()
