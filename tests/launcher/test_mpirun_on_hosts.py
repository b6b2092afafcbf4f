"""The mpirun of Open MPI and of MPICH, over network namespaces that stand for hosts."""

import os

import pytest

from harness import BUILD
from launcher.cluster_cases import TRIO, check_a_death_ends_the_job, check_mixed_run
from launcher.hosts import MPI_BETWEEN_HOSTS, Hosts
from launcher.launches import needs_mpi, needs_mpich

IMPLEMENTATIONS = [pytest.param("openmpi", marks=needs_mpi), pytest.param("mpich", marks=needs_mpich)]


def mpirun(launcher, hosts, implementation, scenario, processes, wrapper=(), **environment):
    shell, addresses = hosts.remote_shell(), ",".join(Hosts.ADDRESSES)
    command = {
        "openmpi": ["mpirun", "--mca", "plm_rsh_agent", shell, "--mca", "plm_rsh_no_tree_spawn", 1, "--host", addresses,
                    "--map-by", "node:oversubscribe", "--bind-to", "none"],
        "mpich": ["mpirun.mpich", "-launcher", "ssh", "-launcher-exec", shell, "-hosts", addresses, "-iface", "eth0"],
    }[implementation]
    run = [launcher.dsb.program, "run", launcher.dsb.file(scenario), "--transport", "mpi", "--out", "out"]
    return launcher.command([*hosts.prefixes[0], *command, "-n", processes, *wrapper, *run],
                            TMPDIR=str(launcher.dsb.folder), **MPI_BETWEEN_HOSTS, **environment)


@pytest.mark.parametrize("implementation", IMPLEMENTATIONS)
def test_an_outside_simulator_and_applications_give_the_same_answer(dsb, launcher, hosts, implementation):
    def run(scenario, processes):
        launch = mpirun(launcher, hosts, implementation, scenario, processes)
        assert launch.process.wait(timeout=120) == 0, launch.errors
        return dsb.folder / "out", launch.output + launch.errors

    check_mixed_run(dsb, hosts, run)


@pytest.mark.parametrize("implementation", IMPLEMENTATIONS)
def test_a_death_on_one_host_ends_the_job(launcher, hosts, implementation):
    launch = mpirun(launcher, hosts, implementation, TRIO, 3)
    check_a_death_ends_the_job(hosts, launch)
    assert 'federate "gamma" was killed' in launch.errors


@needs_mpich
def test_a_refusal_on_one_host_ends_the_job(launcher, hosts):
    only_node3 = ["sh", "-c", '[ "$(hostname)" != node3 ] || set -- "$@" --join-timeout 0s; exec "$@"', "sh"]
    launch = mpirun(launcher, hosts, "mpich", TRIO, 3, only_node3)
    assert launch.process.wait(timeout=120) != 0
    assert "--join-timeout: must be more than zero" in launch.errors


@needs_mpich
def test_an_unknown_mpi_is_refused(launcher, hosts):
    launch = mpirun(launcher, hosts, "mpich", TRIO, 3, DSB_MPI="lam")
    assert launch.process.wait(timeout=120) != 0
    assert 'DSB_MPI: "lam" is neither openmpi nor mpich' in launch.errors


@needs_mpich
@pytest.mark.skipif(not os.environ.get("DSB_FULL_BUILDS"), reason="MPICH spins; DSB_FULL_BUILDS=1 tests it")
def test_mpich_passes_the_conformance_suite(launcher):
    suite = [BUILD / "tests/rtikit_test", "--gtest_filter=Transports/*", "--gtest_brief=1"]
    launch = launcher.command(["mpirun.mpich", "-n", 3, *suite], UCX_TLS="self,sm")
    assert launch.process.wait(timeout=300) == 0, launch.output
    assert launch.output.count("PASSED") == 3
