"""Runs the dsb commands that the README and docs/ show, page by page in a scratch folder.

A comment on the line before a block steers this: `<!-- file: NAME -->` saves the block, and runs it whole if
NAME ends in .sh, `<!-- not run: WHY -->` skips it, and `<!-- printed: WHAT -->` holds lines that the last command must
have printed. A command that is meant to fail ends in `# exits with STATUS`.
"""

import json
import os
import re
import subprocess

import pytest

from launcher.launches import HAS_MPI, MPI_ENVIRONMENT, free_address
from harness import BUILD, HAS_INET, HAS_LWIP, HAS_NS2, HAS_NS3, HAS_OMNETPP, ROOT

BLOCK = re.compile(r"^(?:<!-- (file|not run|printed): (.*?) -->\n+)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(\w+=\S+ )*(mpirun .*)?(\./)?(build/)?dsb ")


def commands_in(language, text):
    lines = text.replace("\\\n", "").splitlines()
    if language == "console":
        lines = [line[2:] for line in lines if line.startswith("$ ")]
    return [line for line in lines if language in ("sh", "bash", "console") and COMMAND.match(line)]


def shows_commands(page):
    return any(commands_in(language, text) for mark, _, language, text in BLOCK.findall(page.read_text()) if not mark)


def is_built_for(command):
    needs = {"mpirun": HAS_MPI, "ns3": HAS_NS3, "ns2": HAS_NS2, "lwip": HAS_LWIP and HAS_NS3,
             "five-simulators": HAS_LWIP and HAS_NS3, "omnetpp": HAS_OMNETPP, "inet.json": HAS_INET and HAS_NS3}
    return all(present for word, present in needs.items() if word in command)


PAGES = [page for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))] if shows_commands(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    for name in ("examples", "schemas", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "build").symlink_to(BUILD)
    environment = os.environ | MPI_ENVIRONMENT | {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    printed = set()
    for mark, argument, language, text in BLOCK.findall(page.read_text()):
        if mark == "printed":
            assert set(text.splitlines()) - {"..."} <= printed, argument
        commands = [] if mark else commands_in(language, text)
        if mark == "file":
            (tmp_path / argument).write_text(text.replace("127.0.0.1:7400", free_address()))
            commands = [f"sh -e {argument}"] if argument.endswith(".sh") else []
        for command in filter(is_built_for, commands):
            done = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=tmp_path, env=environment,
                                  capture_output=True, text=True, timeout=120)
            expected = re.search(r"# exits with (\d+)$", command)
            assert done.returncode == (int(expected[1]) if expected else 0), f"{command}\n{done.stderr}"
            printed = set(done.stdout.splitlines())


def test_the_study_is_among_the_examples():
    (shown,) = (json.loads(text) for _, name, _, text in BLOCK.findall((ROOT / "docs/study.md").read_text())
                if name == "incast.json")
    example = json.loads((ROOT / "examples/incast.json").read_text())
    assert {key: example[key] for key in example.keys() - {"$schema", "version", "description"}} == shown


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)\)", BLOCK.sub("", page.read_text())):
            target = page.parent / path if path else page
            if not target.exists() or anchor and anchor not in anchors_of(target):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_reference_lists_every_option(dsb):
    reference = (ROOT / "docs/command-line.md").read_text()
    for command in ("run", "check"):
        options = set(re.findall(r"--[a-z-]+", dsb.call(command, "--help").stdout))
        assert len(options) > 3 and [option for option in options if option not in reference] == []


def test_the_reference_lists_every_result(dsb):
    def keys(value):
        if isinstance(value, list):
            return keys(value[0])
        return {name for key in value for name in {key} | keys(value[key])} if isinstance(value, dict) else set()

    names = keys(dsb.run(ROOT / "examples/telnet.json", "--out", "."))
    names |= set((dsb.folder / "flows.csv").read_text().splitlines()[0].split(","))
    reference = (ROOT / "docs/results.md").read_text()
    assert [name for name in names if not re.search(rf"[`.]{name}[`.]", reference)] == []
