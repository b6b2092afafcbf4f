"""`pip install` of the checkout gives all that a run needs."""

import json
import shutil
import sys
from pathlib import Path

from harness import BUILD, EXAMPLES, ROOT
from installation import call, hiding_the_checkout


def build_wheel(folder):
    """Where it can, in an empty folder mounted over the tests' own build. ccache then has nearly all of it already."""
    options = json.loads(call("meson", "introspect", BUILD, "--buildoptions"))
    werror = next(json.dumps(option["value"]) for option in options if option["name"] == "werror")
    build, wrapper = folder / "build", []
    if hiding_the_checkout(folder):
        build, wrapper = BUILD, ["unshare", "--map-root-user", "--mount", "sh", "-c",
                                 'mount -t tmpfs none "$0" && exec "$@"', BUILD]
    # meson-python 0.12 leaves this behind, and then takes any build folder for one that it has configured.
    (ROOT / ".mesonpy-native-file.ini").unlink(missing_ok=True)
    call(*wrapper, sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--no-index", "--wheel-dir", folder,
         ROOT, f"--config-settings=builddir={build}", f"--config-settings=setup-args=-Dwerror={werror}")


def test_a_new_environment_runs_the_mixed_campus_and_an_application(dsb, tmp_path):
    build_wheel(tmp_path)
    (wheel,) = tmp_path.glob("dsb-*.whl")
    assert f"dsb {wheel.name.split('-')[1]}\n" == dsb.call("--version").stdout
    call(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    programs = tmp_path / "venv/bin"
    call(sys.executable, "-m", "pip", "--python", programs / "python3", "install", "--no-index", wheel)

    def installed(program, *arguments):
        return call(*hiding_the_checkout(tmp_path), programs / program, *arguments, cwd=tmp_path,
                    env={"PATH": "/usr/bin:/bin"})

    campus = shutil.copy(EXAMPLES / "campus-mixed.json", tmp_path)
    assert json.loads(installed("dsb", "run", campus, "--json"))["fingerprint"] == dsb.run(campus)["fingerprint"]
    middlebox = Path(shutil.copytree(EXAMPLES / "python-middlebox", tmp_path / "middlebox"))
    assert json.loads(installed("dsb", "run", middlebox / "scenario.json", "--json"))["flows"]["completed"] == 1
    script = """import dsb
with dsb.Network("campus-mixed.json", options=["--set", "campus.bytes=1000"]) as net:
    net.send(net.hosts[0], net.hosts[-1], b"hello")
    print(net.step()[0].data.decode())"""
    assert installed("python3", "-c", script) == "hello\n"
