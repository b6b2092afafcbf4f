"""results.json, flows.csv and captures."""

import json
import resource
import signal
import struct
import subprocess

import pytest

from launcher.launches import puppets
from launcher.networks import line, random_network, small_campuses
from harness import flow_rows


def one_datagram(sender="a", receiver="b"):
    """1,000 bytes with their headers: 0.8 ms on the link, and 5 ms along it."""
    scenario = line(sender, receiver)
    scenario["flows"][0] |= {"protocol": "udp", "bytes": 972, "rate": "1Mbps", "start": "2s"}
    return scenario


def test_the_results_of_one_datagram(dsb):
    results = dsb.run(one_datagram(), "-n", 2, "--out", "new/folder")
    folder = dsb.folder / "new/folder"
    assert json.loads((folder / "results.json").read_text()) == results
    assert [results[key] for key in ("version", "nodes", "links", "end_time_s", "packet_hops")] == [1, 2, 1, 2.0058, 1]
    assert results["packets"] == {"created": 1, "delivered": 1, "dropped": 0, "in_flight": 0}
    assert results["flows"]["completion_s"] == dict.fromkeys(["min", "mean", "max", "p50", "p90", "p99"], 0.0058)
    assert flow_rows(folder) == [{
        "flow": "0", "from": "a", "to": "b", "protocol": "udp", "bytes": "972", "start_s": "2.000000000",
        "bytes_delivered": "972", "completion_s": "0.005800000", "retransmissions": "0", "radio_retries": "0"}]

    performance = results["performance"]
    assert performance["hops_per_s"] == pytest.approx(1 / performance["run_s"])
    assert performance["setup_s"] > 0
    assert performance["peak_rss_mib"] > 1 + sum(federate["peak_rss_mib"] for federate in performance["federates"])
    assert sorted(federate["messages_sent"] for federate in performance["federates"]) == [0, 1]
    for federate in performance["federates"]:
        assert {"name", "engine", "events", "baggage_bytes", "null_messages", "reductions", "blocked_s"} < set(federate)


def test_the_flows_add_up_to_the_results(dsb):
    flows = dsb.run(random_network(41, 1), "--out", ".")["flows"]
    rows = flow_rows(dsb.folder)
    times = [float(row["completion_s"]) for row in rows if row["completion_s"]]
    assert 0 < len(times) == flows["completed"] < len(rows) == flows["total"]
    mean = sum(times) / len(times)
    completion = flows["completion_s"]
    assert [completion[key] for key in ("min", "mean", "max")] == pytest.approx([min(times), mean, max(times)])
    for key in ("bytes_delivered", "retransmissions", "radio_retries"):
        assert sum(int(row[key]) for row in rows) == flows[key] > 0


@pytest.mark.parametrize("name, cell", [
    ("=1+1", "'=1+1"), ("+1", "'+1"), ("-1", "'-1"), ("@SUM(A1)", "'@SUM(A1)"), ("'=1", "''=1"),
    ('a,"b";=c', 'a,"b";=c'), ("東京 1", "東京 1"),
])
def test_a_name_stays_text(dsb, name, cell):
    dsb.run(one_datagram(name), "--out", ".")
    assert [(row["from"], row["to"]) for row in flow_rows(dsb.folder)] == [(cell, "b")]


def test_a_failed_run_keeps_the_earlier_results(dsb):
    dsb.run(one_datagram(), "--out", "out")
    before = {path.name: path.read_bytes() for path in (dsb.folder / "out").iterdir()}
    assert dsb.call("run", dsb.file(puppets(left="send=9 fail=no", right="")), "--out", "out").returncode == 1
    assert {path.name: path.read_bytes() for path in (dsb.folder / "out").iterdir()} == before


def test_a_failed_write_keeps_the_earlier_results_and_prints_the_new(dsb, launcher):
    dsb.run(one_datagram(), "--out", "out")
    before = {path.name: path.read_bytes() for path in (dsb.folder / "out").iterdir()}
    scenario = puppets(left="send=9 pause=running", right="")
    scenario["flows"] = [{"from": "left-node", "to": "right-node", "bytes": 1}] * 200
    launch = launcher.start(scenario, "--out", "out")
    launch.paused("left")
    resource.prlimit(launch.process.pid, resource.RLIMIT_FSIZE, (4096, 4096))
    launch.resume()
    assert "cannot write out/" in launch.finish(1)
    assert json.loads(launch.output)["flows"]["total"] == 200
    assert {path.name: path.read_bytes() for path in (dsb.folder / "out").iterdir()} == before


@pytest.mark.parametrize("name", ["flows.csv", "results.json"])
def test_a_file_of_the_user_is_not_replaced(dsb, name):
    (dsb.folder / name).write_text("from,to,bytes\na,b,1000\n")
    assert f"{name} is not from an earlier run" in dsb.refusal(one_datagram(), "--out", ".")
    assert (dsb.folder / name).read_text() == "from,to,bytes\na,b,1000\n"


@pytest.mark.parametrize("name, file", [
    ("c0.2:7", "c0.2:7.pcap"), ("../up", "%2E.%2Fup.pcap"), ("-rf *", "%2Drf%20%2A.pcap"), ("50%", "50%25.pcap"),
    ("東" * 80, "東" * 67 + "~0.pcap"),
], ids=["campus", "path", "option", "percent", "long"])
def test_a_capture_has_a_safe_name(dsb, name, file):
    dsb.run(one_datagram(name), f"--pcap={name}", f"--pcap={name}", "--out", "out")
    assert [path.name for path in dsb.folder.rglob("*.pcap")] == [file]
    capture = (dsb.folder / "out" / file).read_bytes()
    byte_order = ">" if capture[0] == 0xa1 else "<"
    seconds, _, _, length = struct.unpack_from(byte_order + "4I", capture, 24)
    assert (seconds, length) == (2, 1000)


def test_captures_are_the_same_however_the_run_is_split(dsb):
    scenario, nodes = dsb.file(random_network(42, 1)), ["n0", "n5", "s0-1"]
    splits = {"whole": ["-n", 1], "split": ["-n", 5], "ideal": ["-n", 3, "--sync", "ideal"]}
    for folder, arguments in splits.items():
        dsb.run(scenario, *arguments, "--out", folder, *(f"--pcap={node}" for node in nodes))
    for node in nodes:
        whole, split, ideal = ((dsb.folder / name / f"{node}.pcap").read_bytes() for name in splits)
        assert len(whole) > 1000 and whole == split == ideal
    dissected = subprocess.run(["tshark", "-n", "-r", dsb.folder / "split/n0.pcap"], capture_output=True, text=True)
    assert dissected.returncode == 0 and "[SYN]" in dissected.stdout and "Malformed" not in dissected.stdout


def test_an_interrupted_capture_is_not_left(launcher):
    launch = launcher.start(small_campuses(size=10**9), "--pcap", "c0.2:7.0", federates=2)
    launch.find("dsb-wired")
    launch.process.send_signal(signal.SIGKILL)
    launch.collapse()
    assert [path for path in launch.folder.iterdir() if not path.name.startswith(("launch-", "scenario-"))] == []


def test_a_capture_that_could_not_be_kept_is_refused_before_the_run(dsb):
    (dsb.folder / "a.pcap").mkdir()
    assert "cannot write a.pcap: Is a directory" in dsb.refusal(one_datagram(), "--pcap", "a")


def test_an_outside_node_cannot_be_captured(dsb):
    assert "outside simulator" in dsb.refusal(puppets(left="", right=""), "--pcap", "left-node")
