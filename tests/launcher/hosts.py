"""Network namespaces that stand for the hosts of a cluster."""

import contextlib
import os
import shlex
import signal
import subprocess
from pathlib import Path

import pytest

from launcher.launches import command_line, wait_until

MPI_BETWEEN_HOSTS = {
    "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "eth0",
    "OMPI_MCA_oob_tcp_if_include": "eth0",
    # For MPICH, whose UCX would see that the hosts share their memory.
    "UCX_TLS": "self,tcp",
    "UCX_NET_DEVICES": "eth0",
}


class Hosts:
    """Three network namespaces on a bridge, which has a fourth to itself."""

    NAMES = ["node1", "node2", "node3"]
    ADDRESSES = ["10.77.0.1", "10.77.0.2", "10.77.0.3"]
    MASTER = "10.77.0.1:7400"

    def __init__(self, launcher, as_real_root=False):
        self._launcher = launcher
        self._user = [] if as_real_root else ["--preserve-credentials", "--user"]
        self.switch = self._namespace(["unshare"] if as_real_root else ["unshare", "--user", "--map-root-user"])
        self._ip(self.switch, "link add hub type bridge", "link set hub up")
        self.prefixes = []
        for index, (name, address) in enumerate(zip(self.NAMES, self.ADDRESSES)):
            host = self._namespace([*self.switch, "unshare"])
            self._ip(self.switch, f"link add port{index} type veth peer name eth0 netns {host[-1]}",
                     f"link set port{index} master hub up")
            self._ip(host, f"address add {address}/24 dev eth0", "link set eth0 up", "link set lo up")
            self._call([*host, "hostname", name])
            self.prefixes.append(host)

    def cut(self, index):
        self._ip(self.switch, f"link set port{index} nomaster")

    def bytes_sent(self):
        """By each host, to the others."""
        tables = (Path(f"/proc/{prefix[-1]}/net/dev").read_text() for prefix in self.prefixes)
        return [int(table.partition("eth0:")[2].split()[8]) for table in tables]

    def remote_shell(self):
        """A script that stands for ssh, as mpirun calls it."""
        path = self._launcher.dsb.folder / "remote-shell"
        cases = "".join(f'  {address}) shift; exec {shlex.join(["nsenter", "--net", "--uts", *prefix[-2:]])} '
                        'sh -c "$*" ;;\n' for address, prefix in zip(self.ADDRESSES, self.prefixes))
        path.write_text(f'#!/bin/sh\nwhile [ "${{1#-}}" != "$1" ]; do shift; done\ncase $1 in\n{cases}esac\nexit 255\n')
        path.chmod(0o755)
        return path

    def processes(self):
        """All that run on the three hosts, but for those that hold the namespaces."""
        holders = {prefix[-1] for prefix in self.prefixes}
        networks = {self._network_of(holder) for holder in holders} - {None}
        return [int(entry.name) for entry in Path("/proc").iterdir()
                if entry.name.isdigit() and entry.name not in holders and self._network_of(entry.name) in networks]

    @staticmethod
    def _network_of(process):
        try:
            return Path(f"/proc/{process}/ns/net").readlink()
        except OSError:
            return None

    def _namespace(self, unshare):
        holder = self._launcher.command([*unshare, "--net", "--uts", "sleep", "600"])
        process = holder.process
        wait_until(lambda: process.poll() is not None or command_line(process.pid)[:1] == ["sleep"], "a namespace")
        if process.poll() is not None:
            raise OSError(holder.errors)
        return ["nsenter", *self._user, "--net", "--uts", "--target", str(process.pid)]

    def _ip(self, prefix, *commands):
        self._call([*prefix, "ip", "-batch", "-"], "\n".join(commands))

    @staticmethod
    def _call(command, text=""):
        done = subprocess.run(command, input=text, capture_output=True, text=True)
        if done.returncode != 0:
            raise OSError(done.stderr)


@contextlib.contextmanager
def hosts_or_skip(launcher, **options):
    try:
        hosts = Hosts(launcher, **options)
    except OSError as error:
        pytest.skip(f"cannot make network namespaces: {error}")
    yield hosts
    # mpirun and Slurm start processes in sessions of their own, where the launcher does not look.
    for process in hosts.processes():
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, signal.SIGKILL)
