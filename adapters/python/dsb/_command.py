"""The `dsb` command of a wheel, whose programs lie inside the package."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).absolute().parent / "bin/dsb"
    # So that a federate's "python3" is this environment's, even if it has not been activated.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, ["dsb", *sys.argv[1:]])
