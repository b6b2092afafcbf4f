"""What every way of starting MPI processes on several hosts must be able to do."""

import json
import os
import shutil
import signal

from harness import EXAMPLES, answer
from launcher.launches import command_line, puppets, wait_until

TRIO = puppets(alpha="send=20", beta="send=20", gamma="send=20 pause=running")
# Five federates: an outside simulator in C, applications in Python and C, and the wired engine twice.
FEDERATES = 5


def mixed_scenario(folder):
    """The router of examples/c-router, with the client and server of examples/request-reply on either side."""
    scenario = json.loads((EXAMPLES / "c-router/scenario.json").read_text())
    scenario["federates"] += [{"name": "client", "command": ["python3", "client.py"], "hosts": ["laptop"]},
                              {"name": "service", "command": ["dsb-example-server"], "hosts": ["server"]}]
    scenario["nodes"].append({"name": "laptop"})
    scenario["links"].append({"between": ["laptop", "r"], "rate": "8Mbps", "delay": "1ms"})
    del scenario["$schema"]
    shutil.copy(EXAMPLES / "request-reply/client.py", folder)
    (folder / "scenario.json").write_text(json.dumps(scenario))
    return folder / "scenario.json"


def check_mixed_run(dsb, hosts, run):
    """`run` takes a scenario and a number of processes, and returns the folder of results and all that was printed."""
    scenario = mixed_scenario(dsb.folder)
    expected = answer(dsb.run(scenario, "-n", FEDERATES))
    folder, printed = run(scenario, FEDERATES)
    assert answer(json.loads((folder / "results.json").read_text())) == expected
    assert expected["flows"]["completed"] == 3
    assert "BY THE SAME CONNECTION" in printed
    # Hosts that share a kernel could have talked through its memory. Starting a job takes far fewer bytes than this.
    assert min(hosts.bytes_sent()) > 50_000, hosts.bytes_sent()


def check_a_death_ends_the_job(hosts, launch):
    """`launch` runs TRIO."""
    os.kill(launch.paused("gamma"), signal.SIGKILL)
    assert launch.process.wait(timeout=120) != 0
    wait_until(lambda: not any("puppet" in " ".join(command_line(process)[:1]) for process in hosts.processes()),
               "the other federates end")
