"""An outsider's ways to get the library: an installation, a source tarball, a clone and a Meson subproject.

Building dsb from each source takes minutes, so by default those tests stop after configuring, having checked that the
source has every file that this build read. DSB_FULL_BUILDS=1 builds, installs and runs each.
"""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from harness import BUILD, EXAMPLES, ROOT
from installation import Installation, call

FULL = bool(os.environ.get("DSB_FULL_BUILDS"))
QUICK_BUILD = ["-Doptimization=0", "-Dunity=on", "-Dunity_size=100", "-Dmpi=disabled", "-Dns3=disabled"]
needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    return Installation(BUILD, tmp_path_factory.mktemp("stage"))


def test_installed_examples_run(installation):
    installation.check_examples_run()
    if not installation.wrapper:
        pytest.skip("they ran, but with the checkout in sight: this system allows no mount namespace")


def test_examples_build_through_pkg_config_and_join_a_run(installation, tmp_path):
    installation.check_examples_build(tmp_path)


def test_the_python_package_finds_its_library_without_dsb_run(installation, tmp_path):
    program = installation.examples / "python-source/source.py"
    installed = next(installation.stage.rglob("share/dsb/python"))
    installation.shell(f"DSB_WRITE_MANIFEST=installed.json PYTHONPATH={installed} python3 {program}", tmp_path)
    call(sys.executable, program, cwd=tmp_path,
         env={"DSB_WRITE_MANIFEST": "built.json", "PYTHONPATH": BUILD / "python"})
    for name in ("installed.json", "built.json"):
        assert json.loads((tmp_path / name).read_text())["simulator"] == "source"


def test_every_schema_is_installed(installation):
    schemas = {path.name for path in installation.stage.rglob("*.schema.json")}
    assert schemas == {path.name for path in ROOT.glob("schemas/*.schema.json")}


def test_the_library_exports_exactly_what_its_c_headers_declare(installation):
    headers = "".join(path.read_text() for path in installation.stage.rglob("include/dsb/*.h"))
    symbols = call("nm", "--dynamic", "--defined-only", "--format=just-symbols", installation.library).split()
    declared = re.findall(r"DSB_API [\w *]+?(dsb_\w+)\(", headers)
    assert set(symbols) - {"DSB_1"} == {f"{name}@@DSB_1" for name in declared}


def test_the_tutorial_works_from_an_empty_folder(installation, tmp_path):
    """A block after "`NAME`:" is a file, a `sh` block is run, and a `text` block is part of what that printed."""
    page = (ROOT / "docs/connect-your-simulator.md").read_text()
    page = page[page.index("## 1."):]
    output, checked = "", 0
    for name, language, body in re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", page, re.DOTALL):
        if name:
            (tmp_path / name).write_text(body)
        elif language == "sh":
            output = installation.shell("exec 2>&1\n" + body, tmp_path)
        else:
            assert language == "text" and set(body.splitlines()) - {"..."} <= set(output.splitlines()), output
            checked += 1
    assert checked >= 4


def files_this_build_read():
    listed = call("ninja", "-C", BUILD, "-t", "deps").splitlines()
    paths = {(BUILD / name).resolve() for name in {line.strip() for line in listed if line.startswith(" ")}}
    return {path.relative_to(ROOT) for path in paths
            if path.is_relative_to(ROOT) and not path.is_relative_to(BUILD) and path.exists()}


def files_yet_to_be_committed():
    def listed(*command):
        return set(map(Path, call("git", "-C", ROOT, *command, "-z").split("\0")))

    committed = listed("ls-tree", "-r", "--name-only", "HEAD")
    return listed("ls-files", "--cached", "--others", "--exclude-standard") - committed


def check_source(source, folder):
    needed = files_this_build_read() - files_yet_to_be_committed()
    assert Path("backplane/include/dsb/dsb.h") in needed
    assert [path for path in needed if not (source / path).exists()] == []
    call("meson", "setup", source / "build", source, *QUICK_BUILD)
    call("ninja", "-C", source / "build", *([] if FULL else ["-n"]))
    if FULL:
        installed = Installation(source / "build", folder / "stage")
        shutil.rmtree(source)
        installed.check_examples_run()
        installed.check_examples_build(folder)


def clone(destination):
    call("git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), destination)
    return destination


@needs_git
def test_a_dist_tarball_builds(tmp_path):
    call("meson", "dist", "-C", BUILD, "--no-tests", "--allow-dirty", "--formats=gztar")
    shutil.unpack_archive(max((BUILD / "meson-dist").glob("*.tar.gz"), key=os.path.getmtime), tmp_path / "unpacked")
    check_source(next((tmp_path / "unpacked").iterdir()), tmp_path)


@needs_git
@pytest.mark.skipif(not FULL, reason="the subproject test configures a clone; DSB_FULL_BUILDS=1 builds one")
def test_a_clone_builds(tmp_path):
    check_source(clone(tmp_path / "clone"), tmp_path)


@needs_git
def test_a_clone_works_as_a_subproject(tmp_path):
    clone(tmp_path / "subprojects/dsb")
    shutil.copy(EXAMPLES / "first-federate/sink.cpp", tmp_path)
    (tmp_path / "meson.build").write_text(
        "project('mine', 'cpp', default_options: ['cpp_std=c++17'])\n"
        "executable('sink', 'sink.cpp', dependencies: dependency('dsb', fallback: 'dsb'))\n")
    call("meson", "setup", "build", "--force-fallback-for=dsb", "-Dunity=subprojects", "-Dunity_size=100",
         "-Ddsb:mpi=disabled", "-Ddsb:ns3=disabled", cwd=tmp_path)
    commands = json.loads((tmp_path / "build/compile_commands.json").read_text())
    assert {"-std=c++20" in entry["command"] for entry in commands if "libbackplane" in entry["output"]} == {True}
    call("ninja", "-C", tmp_path / "build", *([] if FULL else ["sink.p/sink.cpp.o"]))
    if FULL:
        scenario = (EXAMPLES / "first-federate/scenario.json").read_text().replace("dsb-example-sink", "build/sink")
        (tmp_path / "scenario.json").write_text(scenario)
        results = call(tmp_path / "build/subprojects/dsb/dsb", "run", "scenario.json", "--json", cwd=tmp_path)
        assert json.loads(results)["flows"]["completed"] == 1
