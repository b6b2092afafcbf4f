"""dsb as it is once installed, with the checkout out of sight."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from harness import BUILD, ROOT


def call(*command, status=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def hiding_the_checkout(stage):
    """The start of a command that finds the checkout and its build empty, if this system allows that."""
    mounts = "".join(f"mount -t tmpfs none {shlex.quote(str(folder))} && " for folder in (BUILD, ROOT))
    wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", mounts + 'exec "$@"', "sh"]
    works = shutil.which("unshare") and subprocess.run([*wrapper, "ls", stage], capture_output=True).returncode == 0
    return wrapper if works else []


class Installation:
    """A build installed under a scratch folder, which is not where it was configured to go."""

    def __init__(self, build, stage):
        call("meson", "install", "-C", build, "--no-rebuild", "--destdir", stage)
        self.stage = stage
        self.examples = next(stage.rglob("share/dsb/examples"))
        self.library = next(stage.rglob("libdsb.so"))
        self.wrapper = hiding_the_checkout(stage)
        programs = next(stage.rglob("bin/dsb")).parent
        self.environment = {"PATH": f"{programs}:{Path(sys.executable).parent}:/usr/bin:/bin",
                            "PKG_CONFIG_PATH": str(self.library.parent / "pkgconfig")}
        for description in (self.library.parent / "pkgconfig").iterdir():
            description.write_text(description.read_text().replace("prefix=/", f"prefix={stage}/", 1))

    def shell(self, script, folder):
        return call(*self.wrapper, "bash", "-euc", script, cwd=folder, env=self.environment)

    def completed_flows(self, scenario):
        return json.loads(self.shell(f"dsb run {scenario.name} --json", scenario.parent))["flows"]["completed"]

    def check_examples_run(self):
        assert self.completed_flows(self.examples / "figure-5-heterogeneous.json") > 0
        assert self.completed_flows(self.examples / "python-middlebox/scenario.json") == 1
        assert self.completed_flows(self.examples / "c-router/scenario.json") == 3

    def check_examples_build(self, folder):
        for name, compiler, flows in [("first-federate", "c++ -std=c++17 sink.cpp", 1),
                                      ("c-router", "cc -std=c11 router.c", 3)]:
            copy = shutil.copytree(self.examples / name, folder / name)
            self.shell(f"{compiler} -Wall -Wextra -Wpedantic -Werror -o mine $(pkg-config --cflags --libs dsb)", copy)
            scenario = copy / "scenario.json"
            scenario.write_text(re.sub(r"dsb-example-\w+", "./mine", scenario.read_text()))
            assert self.completed_flows(scenario) == flows
