"""Starts launchers in the background, over any transport, and looks at the processes that they make."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

from harness import BUILD

PUPPET = str(BUILD / "tests/launcher/puppet")
ALGORITHMS = ["auto", "butterfly", "null"]
TOKEN = "a token that all launchers share"

MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # The same, for Open MPI 5.
    # One host: nothing to probe for, and no traffic beyond loopback.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def _built_with_mpi():
    probe = subprocess.run([BUILD / "dsb", "run", "none.json", "--transport", "mpi"], capture_output=True, text=True)
    return "built without MPI" not in probe.stderr


HAS_MPI = shutil.which("mpirun") is not None and _built_with_mpi()
HAS_MPICH = shutil.which("mpirun.mpich") is not None and (BUILD / "rtikit/libmpich_calls.a").exists()
needs_mpi = pytest.mark.skipif(not HAS_MPI, reason="no MPI in this build")
needs_mpich = pytest.mark.skipif(not HAS_MPICH, reason="no MPICH in this build")
TRANSPORTS = ["shm", "tcp", pytest.param("mpi", marks=needs_mpi)]


def puppets(*links, stop=None, delay="1ms", **scripts):
    """A scenario of one node and one puppet for each script. Without `links`, they stand in a line."""
    names = list(scripts)
    scenario = {
        "federates": [{"name": name, "command": [PUPPET, f"name={name}", *scripts[name].split()]} for name in names],
        "nodes": [{"name": f"{name}-node", "federate": name} for name in names],
        "links": [{"between": [f"{a}-node", f"{b}-node"], "rate": "1Gbps", "delay": delay}
                  for a, b in links or zip(names, names[1:])],
    }
    return scenario | ({"stop": stop} if stop else {})


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def with_growing_timeouts(check):
    """Passes once `check` does, given a --join-timeout. A short one can catch a healthy federate on a busy machine."""
    for timeout in ("0.7s", "3s", "12s"):
        with contextlib.suppress(AssertionError):
            return check(timeout)
    return check("45s")


def wait_until(condition, what, seconds=120):
    """The limit only keeps a hang from holding up the other tests."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"not within {seconds:.1f} s: {what}"
        time.sleep(0.01)
    return value


def process_fields(process):
    """The fields of /proc/PID/stat from the state on, or None if the process has ended."""
    try:
        fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None
    return fields if fields and fields[0] not in "ZX" else None


def command_line(process):
    try:
        return Path(f"/proc/{process}/cmdline").read_text().split("\0")[:-1]
    except OSError:
        return []


class Launch:
    """A command in a session of its own, by which all its descendants are found."""

    def __init__(self, command, folder, number, environment):
        self.folder = folder
        self._output = folder / f"launch-{number}.out"
        self._errors = folder / f"launch-{number}.err"
        self._shared_memory = set()
        with self._output.open("w") as output, self._errors.open("w") as errors:
            self.process = subprocess.Popen([*map(str, command)], cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                                            stderr=errors, start_new_session=True, env=os.environ | environment)

    @property
    def errors(self):
        return self._errors.read_text()

    @property
    def output(self):
        return self._output.read_text()

    def processes(self):
        everyone = {int(entry): process_fields(entry) for entry in os.listdir("/proc") if entry.isdigit()}
        return [process for process, fields in everyone.items() if fields and int(fields[3]) == self.process.pid]

    def find(self, word):
        """Waits for the process that has an argument ending in `word`."""
        return wait_until(lambda: [process for process in self.processes()
                                   if any(argument.endswith(word) for argument in command_line(process))], word)[0]

    def paused(self, name):
        """Waits for a puppet to reach its pause, and returns its process."""
        path = self.folder / f"{name}.paused"
        wait_until(lambda: path.exists() or self.process.poll() is not None, f"{name} pauses")
        assert path.exists(), self.errors
        for process in self.processes():
            with contextlib.suppress(OSError):
                maps = Path(f"/proc/{process}/maps").read_text()
                self._shared_memory |= {word for word in maps.split() if word.startswith("/dev/shm/")}
        return int(path.read_text())

    def resume(self):
        (self.folder / "resume").touch()

    def await_message(self, text):
        wait_until(lambda: text in self.errors or self.process.poll() is not None, text)
        assert text in self.errors

    def finish(self, status=0):
        assert self.process.wait(timeout=120) == status, self.errors
        assert self.processes() == []
        return self.errors

    def results(self):
        self.finish()
        return json.loads(self.output)

    def collapse(self):
        """Checks that everything ends by itself and leaves nothing, and returns the messages."""
        def remaining():
            return [line for line in map(command_line, self.processes()) if line and line[0] != "mpirun"]

        wait_until(lambda: not remaining(), "the run ends")
        assert self.process.wait(timeout=60) != 0
        assert [path for path in self._shared_memory if os.path.exists(path)] == []
        assert self.output == ""
        return self.errors

    def end(self):
        for process in self.processes():
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        self.process.wait()


class Launcher:
    def __init__(self, dsb):
        self.dsb = dsb
        self.launches = []

    def command(self, command, **environment):
        self.launches.append(Launch(command, self.dsb.folder, len(self.launches), MPI_ENVIRONMENT | environment))
        return self.launches[-1]

    def start(self, scenario, *arguments, transport="shm", federates=None, prefix=(), **environment):
        """`federates` defaults to the number that the scenario declares."""
        count = federates or len(scenario["federates"])
        run = [self.dsb.program, "run", self.dsb.file(scenario), "--json", "--transport", transport, *arguments]
        command = ["mpirun", "-n", count, *run] if transport == "mpi" else [*run, "-n", count]
        return self.command([*prefix, *command], **environment)

    def by_hand(self, scenario, only, master, *arguments, **options):
        return self.start(scenario, "--only", only, "--master", master, *arguments, **{"DSB_TOKEN": TOKEN} | options)

    def run(self, scenario, *arguments, **options):
        return self.start(scenario, *arguments, **options).results()
