"""Files that an earlier dsb wrote must open whole. Each folder holds one version's, which are never written again."""

import json
import shutil
from pathlib import Path

import pytest

from harness import answer

VERSIONS = sorted(Path(__file__).parent.glob("version-*"))


def as_far_as(results, saved):
    """Without the keys that later versions have added."""
    return {key: as_far_as(results[key], value) if isinstance(value, dict) else results[key]
            for key, value in saved.items()}


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def saved(request, dsb):
    return shutil.copytree(request.param, dsb.folder / "saved")


def test_the_recording_replays_to_the_same_results_and_replaces_them(dsb, saved):
    results, flows = json.loads((saved / "results.json").read_text()), (saved / "flows.csv").read_text()
    done = dsb.call("run", saved / "scenario.json", "-n", 3, "--sync", "ideal", "--recording", saved / "recording",
                    "--out", saved, "--json")
    assert done.returncode == 0 and "twice" not in done.stderr, done.stderr
    assert as_far_as(json.loads(done.stdout), answer(results)) == answer(results)
    assert (saved / "flows.csv").read_text() == flows


def test_the_manifest_is_read(dsb, saved):
    manifest = json.loads((saved / "manifest.json").read_text())
    consensus = json.loads(dsb.call("check", saved / "manifest.json", "--json").stdout)
    for protocol, agreed in zip(manifest["protocols"], consensus["protocols"], strict=True):
        items = [{key: item[key] for key in item.keys() - {"id", "roles"}} for item in agreed["items"]]
        assert items == protocol["items"]


def test_a_recording_with_red_codel_and_cubic_replays(dsb):
    """Their names and options are part of the digest by which a recording is matched to its scenario."""
    folder = shutil.copytree(Path(__file__).parent / "models-of-version-1", dsb.folder / "saved")
    results = dsb.run(folder / "scenario.json", "-n", 2, "--sync", "ideal", "--recording", folder / "recording")
    saved = answer(json.loads((folder / "results.json").read_text()))
    assert as_far_as(results, saved) == saved
