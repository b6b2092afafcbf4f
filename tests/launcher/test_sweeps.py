"""dsb sweep, dsb.sweep, and what a run's folder records."""

import hashlib
import importlib
import json
import math
import re
import shutil
import signal
import statistics

import pytest

from launcher.launches import PUPPET, puppets, wait_until
from launcher.networks import line
from launcher.pages import drawn
from harness import BUILD, ROOT, csv_rows


def lossy():
    """100 datagrams, each of which is lost with a chance of 0.2."""
    return {"nodes": [{"name": "a"}, {"name": "b"}],
            "links": [{"between": ["a", "b"], "rate": "10Mbps", "delay": "5ms", "loss": 0.2}],
            "flows": [{"from": "a", "to": "b", "protocol": "udp", "bytes": 97_200, "packet": 972, "rate": "1Mbps"}]}


def swept(dsb, scenario, *arguments, status=0):
    done = dsb.call("sweep", dsb.file(scenario), "--json", *arguments)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def means(sweep, result):
    return [row for row in sweep["summary"] if row["result"] == result]


def finished(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/*/results.json")}


def scripts(*lines):
    """A --vary whose values are what the left puppet does."""
    return "--vary=federates[0].command=" + ",".join(json.dumps([PUPPET, "name=left", *each.split()]) for each in lines)


def test_each_row_is_the_run_of_its_settings(dsb):
    scenario = dsb.file(lossy())
    sweep = swept(dsb, scenario, "--vary", "links[0].delay=1ms,2ms", "--vary", "links[0].loss=0,0.5", "--seeds", 2,
                  "--set", "flows[0].bytes=9720", "--out", "out")
    rows = csv_rows(dsb.folder / "out/sweep.csv")
    assert [(row["links[0].delay"], row["links[0].loss"], row["seed"]) for row in rows] == [
        (delay, loss, seed) for delay in ("1ms", "2ms") for loss in ("0", "0.5") for seed in "12"]
    for row in rows:
        alone = dsb.run(scenario, "--set", "flows[0].bytes=9720", "--seed", row["seed"],
                        *(f"--set={key}={row[key]}" for key in sweep["vary"]))
        assert (row["fingerprint"], int(row["packets.dropped"])) == (alone["fingerprint"], alone["packets"]["dropped"])
        assert (row["flows.completion_s.mean"] == "") == (alone["flows"]["completed"] == 0)
    assert [row["n"] for row in means(sweep, "flows.completion_s.mean")] == [2, 0, 2, 0]
    assert sweep == json.loads((dsb.folder / "out/sweep.json").read_text())
    assert len(csv_rows(dsb.folder / "out/summary.csv")) == len(sweep["summary"])
    assert dsb.call("report", "out/" + rows[0]["folder"]).returncode == 0


def test_the_interval_of_binomial_losses(dsb):
    sweep = swept(dsb, lossy(), "--seeds", 61)
    losses = [row["packets.dropped"] for row in sweep["runs"]]
    (row,) = means(sweep, "packets.dropped")
    half = 2.0003 * statistics.stdev(losses) / math.sqrt(61)  # Student's t for 60 degrees of freedom.
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(
        (statistics.mean(losses) - half, statistics.mean(losses) + half), rel=1e-5)
    assert row["ci_low"] < 100 * 0.2 < row["ci_high"]
    assert row["sd"] == pytest.approx(math.sqrt(100 * 0.2 * 0.8), rel=0.25)


def test_failed_runs_are_rows_and_are_tried_again(dsb):
    arguments = (dsb.file(puppets(left="", right="")), scripts("send=9 fail=no", "send=9"), "--vary", "stop=1s,soon",
                 "--out", "out")
    rows = swept(dsb, *arguments, status=1)["runs"]
    assert [row["status"] for row in rows] == ["failed", "failed", "ok", "failed"]
    assert 'federate "left"' in rows[0]["error"] and "soon" in rows[3]["error"] and rows[0]["packet_hops"] is None
    log = dsb.folder / "out" / rows[0]["folder"] / "log.txt"
    log.write_text("earlier")
    kept = finished(dsb.folder / "out")
    assert swept(dsb, *arguments, status=1)["runs"][2] == rows[2]
    assert finished(dsb.folder / "out") == kept and "earlier" not in log.read_text()


def test_a_run_that_never_ends_times_out(dsb):
    (row,) = swept(dsb, puppets(left="pause=registering", right=""), "--timeout", "50ms", status=1)["runs"]
    assert "raise --timeout" in row["error"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes(dsb, launcher, how):
    arguments = (dsb.file(puppets(left="", right="")), scripts("send=1", "send=2 pause=registering", "send=3"),
                 "--seeds", 2, "--jobs", 1, "--out", "out")
    launch = launcher.command([dsb.program, "sweep", *arguments])
    launch.paused("left")
    launch.process.send_signal(how)
    launch.collapse()
    kept = finished(dsb.folder / "out")
    assert len(kept) == 2 and not (dsb.folder / "out/sweep.csv").exists()
    launch.resume()
    assert [row["status"] for row in swept(dsb, *arguments)["runs"]] == ["ok"] * 6
    assert kept.items() < finished(dsb.folder / "out").items()


def test_runs_are_kept_until_a_file_changes(dsb):
    flows = dsb.folder / "traffic.csv"
    scenario = dsb.file({**line("a", "b"), "flows": [], "traffic": {"file": flows.name}})
    for size, seeds, folders in [(1000, 2, 2), (1000, 3, 3), (2000, 1, 4)]:
        flows.write_text(f"from,to,bytes\na,b,{size}\n")
        before = finished(dsb.folder / "out")
        rows = swept(dsb, scenario, "--seeds", seeds, "--out", "out")["runs"]
        assert [row["flows.bytes_delivered"] for row in rows] == [size] * seeds
        after = finished(dsb.folder / "out")
        assert before.items() < after.items() and len(after) == folders


def test_the_first_process_waits_for_another_and_takes_over_its_run(dsb, launcher):
    command = [dsb.program, "sweep", dsb.file(puppets(left="", right="")), scripts("pause=registering", "send=1"),
               "--json", "--out", "out"]
    second = launcher.command(command, SLURM_PROCID="1", SLURM_STEP_NUM_TASKS="2")
    second.paused("left")
    first = launcher.command(command, SLURM_PROCID="0", SLURM_STEP_NUM_TASKS="2")
    wait_until(lambda: finished(dsb.folder / "out"), "the free run is made")
    assert first.process.poll() is None
    second.process.kill()
    second.collapse()
    first.resume()
    assert [row["status"] for row in first.results()["runs"]] == ["ok", "ok"]


@pytest.mark.skipif(not shutil.which("mpirun"), reason="no mpirun")
def test_under_mpirun(dsb, launcher):
    scenario = dsb.file(lossy())
    launch = launcher.command(["mpirun", "-n", 3, dsb.program, "sweep", scenario, "--seeds", 12, "--out", "out"])
    assert launch.process.wait(timeout=120) == 0, launch.errors
    assert launch.output.count("packets dropped") == 1 and "whole scenario" not in launch.errors
    assert [row["fingerprint"] for row in csv_rows(dsb.folder / "out/sweep.csv")] == [
        row["fingerprint"] for row in swept(dsb, scenario, "--seeds", 12)["runs"]]


@pytest.mark.parametrize("arguments, message", [
    (["--vary", "stop"], "write KEY.PATH=A,B,C"),
    (["--vary", "stop=1s,,2s"], "a value is empty"),
    (["--vary", "stop=1s,1s"], "is there twice"),
    (["--vary", "links[0].dealy=1ms,2ms"], 'did you mean "delay"'),
    (["--vary", "links[0].loss=0", "--vary", "links.0.loss=1"], "would undo"),
    (["--vary", "seed=1,2"], "--seeds N"),
    (["--set", "seed=1"], "--seeds N"),
    (["--vary", "engine=wired,ns-3"], 'did you mean "ns3"'),
    (["--vary", "engine=wired", "--engine", "wired"], "drop one"),
    (["--seeds", 100_001], "at most 100,000"),
    (["--out", "."], "sweep.csv is not from an earlier run"),
])
def test_bad_arguments(dsb, arguments, message):
    (dsb.folder / "sweep.csv").write_text("mine")
    done = dsb.call("sweep", dsb.file(lossy()), *arguments)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


def test_the_page_draws_the_means_and_text_stays_text(dsb):
    texts = ["</script><b>x", '=1+1,"a"']
    sweep = swept(dsb, lossy(), "--vary", "description=" + ",".join(map(json.dumps, texts)), "--vary",
                  "flows[0].rate=1Mbps,2Mbps", "--vary", "engine=wired,wireless", "--set", "links[0].loss=0",
                  "--seeds", 2, "--out", "out")
    assert {row["description"] for row in csv_rows(dsb.folder / "out/sweep.csv")} == {texts[0], "'" + texts[1]}
    page = drawn(dsb.folder / "out", "sweep.html")
    assert page["bold"] == [] and all(text in page["text"] for text in [*texts, "against wired"])
    plot = page["charts"]["chosen"]
    assert plot["coloured"] > 0 and len(plot["datasets"]) == 4
    # The last of 100 datagrams of 972 bytes starts after 99 intervals, and takes 0.8 ms and 5 ms.
    assert [point["y"] for point in plot["datasets"][0]["data"]] == pytest.approx([99 * 7.776 + 5.8, 99 * 3.888 + 5.8])
    assert len(sweep["runs"]) == 16


def test_from_python(dsb, monkeypatch):
    monkeypatch.syspath_prepend(BUILD / "python")
    package = importlib.import_module("dsb")
    vary = {"links[0].queue": [5, {"limit": 9, "ecn_threshold": 3}, "many"], "description": ["1,2"]}
    rows = package.sweep(lossy(), vary, seeds=2, out=dsb.folder / "out")
    assert [row["status"] for row in rows] == ["ok"] * 4 + ["failed"] * 2
    assert (rows[0]["links[0].queue"], rows[0]["description"]) == (5, "1,2")
    for listed, name in [(rows, "sweep.csv"), (rows.summary, "summary.csv")]:
        assert [list(row) for row in listed] == [list(row) for row in csv_rows(dsb.folder / "out" / name)]
        assert not any(isinstance(value, (list, dict)) for row in listed for value in row.values())
    with pytest.raises(package.Error, match='did you mean "stop"'):
        package.sweep(lossy(), {"stpo": ["1s"]})
    with pytest.raises(TypeError, match="a list of values"):
        package.sweep(lossy(), {"stop": "1s"})


@pytest.mark.parametrize("given", ["scenario", "topology"])
def test_a_folder_records_what_repeats_its_run(dsb, given):
    topology = dsb.folder / "net.gml"
    topology.write_text("graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 ] "
                        "edge [ source 1 target 2 ] ]")
    files = [topology] if given == "topology" else [dsb.file({"topology": {"file": "net.gml"}}), topology]
    results = dsb.run(files[0], "--set", "stop=5s", "--seed", 7, "--out", "out")
    record = json.loads((dsb.folder / "out/provenance.json").read_text())
    for key, paths in [("files", files), ("programs", [BUILD / "dsb-wired"])]:
        assert record[key] == [{"path": str(path), "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
                               for path in paths]
    assert (record["settings"], record["seed"]) == (["stop=5s"], 7)
    assert dsb.call("--version").stdout == f"dsb {record['dsb']}\n"
    assert results["packet_hops"] > 0 and dsb.run(record["scenario"])["fingerprint"] == results["fingerprint"]
    assert [key for key in record if f"`{key}`" not in (ROOT / "docs/results.md").read_text()] == ["$format"]


def test_the_manual_lists_every_option(dsb):
    options = set(re.findall(r"--[a-z-]+", dsb.call("sweep", "--help").stdout)) - {"--help"}
    assert len(options) > 5 and [each for each in options if each not in (ROOT / "docs/sweeps.md").read_text()] == []
