"""The closing line of the checks counts each case once, and no crash goes uncounted."""

import subprocess
import sys

import pytest

from harness import ROOT

PASSED, FAILED = "<testcase/>", "<testcase><failure/></testcase>"


@pytest.mark.parametrize("runner, cases, line", [
    (PASSED, PASSED * 2, "2 passed, 0 failed"),
    (FAILED, PASSED + FAILED, "1 passed, 1 failed"),
    (FAILED, PASSED, "1 passed, 1 failed"),
    (FAILED, None, "0 passed, 1 failed"),
    (PASSED, None, "1 passed, 0 failed"),
], ids=["passing", "failing", "crash after some cases", "crash before any", "linter"])
def test_closing_line(tmp_path, runner, cases, line):
    for name, content in (("suite.xml", runner), ("suite-cases.xml", cases)):
        if content:
            (tmp_path / name).write_text(f"<testsuite>{content}</testsuite>")
    done = subprocess.run([sys.executable, ROOT / "scripts/count_results.py", *tmp_path.iterdir()],
                          capture_output=True, text=True)
    assert done.stdout == line + "\n"
    assert done.returncode == int(line.split()[2])
