"""A program starts its own runs, and however they end, nothing is left behind."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import dsb as package
import pytest

from applications.cases import MS, PYTHON_ENVIRONMENT, two_links
from harness import BUILD, EXAMPLES, ROOT, answer
from launcher.launches import process_fields, wait_until

ENDLESS = two_links() | {"flows": [{"from": "a", "to": "b", "bytes": 2**60}]}


def descendants(process):
    children = [int(child) for listing in Path(f"/proc/{process}/task").glob("*/children")
                for child in listing.read_text().split()]
    return children + [other for child in children for other in descendants(child)]


def engine_of(process):
    return next((child for child in descendants(process)
                 if Path(f"/proc/{child}/comm").read_text() == "dsb-wired\n"), None)


@pytest.fixture
def nothing_left():
    def held():
        return descendants(os.getpid()), sorted(os.listdir("/proc/self/fd")), len(os.listdir("/proc/self/task"))
    before = held()
    yield
    assert held() == before


def test_simulate_gives_what_dsb_run_does(dsb, nothing_left):
    path = EXAMPLES / "ftp-three-lans.json"
    expected = answer(dsb.run(path, "--seed", 3))
    assert answer(package.simulate(path, seed=3, federates=2)) == expected
    assert answer(package.simulate(json.loads(path.read_text()), options=["--seed", 3])) == expected


def test_many_runs_in_one_process_and_two_at_once(nothing_left):
    for size in range(10):
        with package.Network(two_links()) as one, package.Network(two_links(), federates=3) as other:
            for net in (one, other):
                net.send("a", "b", size=size)
            assert one.step() == other.step() != []
        assert answer(one.results) == answer(other.results)
        assert [len(net.results["performance"]["federates"]) for net in (one, other)] == [2, 3]


def test_from_another_thread(nothing_left):
    results = []
    thread = threading.Thread(target=lambda: results.append(package.simulate(EXAMPLES / "telnet.json")))
    thread.start()
    thread.join()
    wait_until(lambda: not Path(f"/proc/self/task/{thread.native_id}").exists(), "the thread ends")
    assert results[0]["flows"]["completed"] > 0


@pytest.mark.parametrize("start", [package.simulate, package.Network])
def test_bad_input_raises_with_the_place(start, nothing_left, capfd):
    with pytest.raises(package.Error, match=r'links\[0\].*"dealy"') as error:
        start(two_links(dealy="1ms"))
    assert error.value.refused
    with pytest.raises(package.Error, match="missing.json"):
        start("missing.json")
    with pytest.raises(package.Error, match='there is no option "--sed"; did you mean "--seed"'):
        start(two_links(), options=["--sed", 1])
    assert capfd.readouterr().err == ""


def test_an_exception_ends_the_run(nothing_left, capfd):
    with pytest.raises(ZeroDivisionError), package.Network(ENDLESS) as net:
        net.step(MS)
        assert engine_of(os.getpid())
        raise ZeroDivisionError
    with pytest.raises(package.Error, match="closed"):
        net.step()
    with pytest.raises(package.Error, match="no results"):
        net.results
    assert capfd.readouterr().err == ""


def test_a_network_that_is_dropped_ends_its_run(nothing_left):
    assert package.Network(ENDLESS).step(MS) == []


def test_an_engines_death_raises_and_spares_the_process(nothing_left):
    with pytest.raises(package.Error, match='"wired" was killed by signal 9'), package.Network(ENDLESS) as net:
        os.kill(engine_of(os.getpid()), signal.SIGKILL)
        time.sleep(0.8)  # As at a debugger's prompt. A federate of `dsb run` is ended after half a second.
        net.step()


def test_misuse_that_leaves_the_run_alone():
    with package.Network(two_links()) as net:
        with pytest.raises(ValueError, match="whole number of nanoseconds"):
            net.step(0.5)
        with pytest.raises(ValueError, match="transport"):
            net.send("a", "b", transport="quic")
        with pytest.raises(TypeError):
            net.send("a", "b", "text")
        net.send("a", "b", bytearray(b"fine"))
        assert net.step(1e9)[0].data == b"fine"


def test_any_kind_of_path_names_the_output_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    with os.scandir(tmp_path) as entries:
        package.simulate(two_links(), out=next(entries))
    assert [path.parent.name for path in tmp_path.glob("*/results.json")] == ["out"]
    with pytest.raises(ValueError, match="holds a NUL"):
        package.simulate(two_links(), out="out\0side")


def test_sending_after_nothing_was_left_is_explained():
    with pytest.raises(package.Error, match="found nothing left to happen"), package.Network(two_links()) as net:
        net.step()
        net.send("a", "b")


WAITS = {"simulate": "dsb.simulate(scenario)", "step": "with dsb.Network(scenario) as net: net.step()",
         "finish": "with dsb.Network(scenario): pass"}


@pytest.mark.parametrize("wait, ending", [*((wait, signal.SIGINT) for wait in WAITS), ("simulate", signal.SIGKILL),
                                          ("step", signal.SIGKILL)])
def test_ctrl_c_or_a_kill_leaves_nothing(wait, ending):
    script = f"""import dsb, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
scenario = {ENDLESS!r}
try:
    {WAITS[wait]}
except KeyboardInterrupt:
    print(dsb.simulate(scenario | dict(stop="1s"))["end_time_s"])"""
    with subprocess.Popen([sys.executable, "-c", script], env=PYTHON_ENVIRONMENT, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as program:
        try:
            wait_until(lambda: engine_of(program.pid), "the engine starts")
            time.sleep(0.2)
            started = descendants(program.pid)
            program.send_signal(ending)
            assert program.communicate(timeout=20) == ("1.0\n" if ending == signal.SIGINT else "", "")
        finally:
            program.kill()
    wait_until(lambda: not any(map(process_fields, started)), "all that it started ends")


SIMULATING = {"main.c": """#include <dsb/network.h>
#include <stdio.h>
int main(int count, char** words) {
  dsb_network* run = dsb_simulate(words[count - 1], (const char*[]){"--seed", "2", NULL}, NULL);
  if (dsb_network_results(run) != NULL) puts(dsb_network_results(run));
  return dsb_network_close(run);
}""", "main.cpp": """#include <dsb/network.hpp>
#include <cstdio>
int main(int count, char** words) try {
  std::puts(dsb::simulate(words[count - 1], {"--seed", "2"}).c_str());
} catch (const dsb::Error& error) {
  std::fputs(error.what(), stderr);
  return error.refused() ? 2 : 1;
}"""}


@pytest.mark.parametrize("source, compiler", [("main.c", ["cc", "-std=c11"]), ("main.cpp", ["c++", "-std=c++17"])])
def test_c_and_cpp_can_simulate(dsb, tmp_path, source, compiler):
    (tmp_path / source).write_text(SIMULATING[source])
    subprocess.run([*compiler, "-Wall", "-Werror", source, f"-I{ROOT}/backplane/include", f"-L{BUILD}/backplane",
                    f"-Wl,-rpath,{BUILD}/backplane", "-ldsb"], cwd=tmp_path, check=True)
    good, bad = (subprocess.run([tmp_path / "a.out", scenario], capture_output=True, text=True)
                 for scenario in (EXAMPLES / "telnet.json", '{"nodse": []}'))
    assert answer(json.loads(good.stdout)) == answer(dsb.run(EXAMPLES / "telnet.json", "--seed", 2))
    assert bad.returncode == 2 and 'did you mean "nodes"' in bad.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/applications.md"])
def test_the_manuals_script_prints_what_it_shows(page):
    script, shown = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", (ROOT / page).read_text(), re.DOTALL).groups()
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=PYTHON_ENVIRONMENT, capture_output=True,
                          text=True)
    assert (done.returncode, done.stdout) == (0, shown), done.stderr
