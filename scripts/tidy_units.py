"""Prints a pattern for each unit of a build that clang-tidy has to read: tidy_units.py BUILD.

The tests compile some sources a second time, with assertions on. That only adds code, so the first copy is left out.
"""

import json
import re
import sys
from pathlib import Path
from typing import NamedTuple

ASSERTIONS = "-DDSB_ASSERTIONS"


class Unit(NamedTuple):
    path: Path
    sources: frozenset[Path]
    macros: frozenset[str]

    def covers(self, other: "Unit") -> bool:
        return (ASSERTIONS not in other.macros and self.macros == other.macros | {ASSERTIONS}
                and self.sources >= other.sources and self.path != other.path)


def read_unit(entry: dict[str, str]) -> Unit:
    path = Path(entry["directory"], entry["file"]).resolve()
    sources = re.findall(r"^#include<(.*)>$", path.read_text(), re.MULTILINE) if "-unity" in path.name else [path]
    return Unit(path, frozenset(Path(source).resolve() for source in sources),
                frozenset(word for word in entry["command"].split() if word.startswith("-D")))


def main(build: str) -> None:
    units = [read_unit(entry) for entry in json.loads(Path(build, "compile_commands.json").read_text())]
    for unit in units:
        if not any(other.covers(unit) for other in units):
            print(re.escape(f"/{unit.path.parent.name}/{unit.path.name}") + "$")


if __name__ == "__main__":
    main(*sys.argv[1:])
