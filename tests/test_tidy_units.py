"""The linter skips a unit only if it reads all the same code in another."""

import json
import re
import subprocess
import sys

from harness import ROOT

# Each target's sources and flags.
TARGETS = {
    "release": (["a.cpp"], ""),
    "asserting": (["a.cpp", "b.cpp"], "-DDSB_ASSERTIONS"),
    "with_more_sources": (["b.cpp", "c.cpp"], ""),
    "with_another_macro": (["a.cpp"], "-DOTHER"),
}


def test_only_the_copy_without_assertions_is_left_out(tmp_path):
    entries = []
    for name, (sources, flags) in TARGETS.items():
        unit = tmp_path / f"{name}.p/target-unity0.cpp"
        unit.parent.mkdir()
        unit.write_text("".join(f"#include<{tmp_path / source}>\n" for source in sources))
        entries.append({"directory": str(tmp_path), "file": f"{name}.p/{unit.name}", "command": f"c++ {flags}"})
    (tmp_path / "compile_commands.json").write_text(json.dumps(entries))
    patterns = subprocess.check_output([sys.executable, ROOT / "scripts/tidy_units.py", tmp_path], text=True).split()
    kept = [name for name in TARGETS if re.search("|".join(patterns), f"{tmp_path}/{name}.p/target-unity0.cpp")]
    assert kept == ["asserting", "with_more_sources", "with_another_macro"]
