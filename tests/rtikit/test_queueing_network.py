"""The queueing network example, as docs/time-management.md runs it."""

import json
import shlex
import subprocess

from harness import BUILD, ROOT

PROGRAM = "build/examples/queueing-network/queueing-network"


def run(arguments, folder):
    return subprocess.run([BUILD / PROGRAM.removeprefix("build/"), *arguments], capture_output=True, text=True,
                          timeout=120, cwd=folder)


def test_the_documented_commands_agree(tmp_path):
    lines = (ROOT / "docs/time-management.md").read_text().splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.strip().startswith(PROGRAM)]
    results = [json.loads(run(command, tmp_path).stdout) for command in commands]
    assert [result["sync"] for result in results] == ["null", "ideal"]
    assert results[0]["fingerprint"] == results[1]["fingerprint"]
    assert results[0]["null_messages"] > 0 == results[1]["null_messages"]

    foreign = run([*commands[1], "--queues", "6"], tmp_path)
    assert foreign.returncode == 2
    assert "another scenario or partition" in foreign.stderr


def test_bad_arguments_are_refused(tmp_path):
    for arguments in (["--queues"], ["--queues", "0"], ["--stop", "5x"], ["--sync", "hopeful"], ["--other", "1"]):
        done = run(arguments, tmp_path)
        assert done.returncode == 2
        assert arguments[0] in done.stderr
