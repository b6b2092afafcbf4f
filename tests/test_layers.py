"""The build gives each folder the headers of only those that docs/architecture.md lets it use."""

import json
import re
import shlex

from harness import BUILD, ROOT

MAY_USE = {
    "base": set(),
    "schemas": {"base"},
    "rtikit": {"base"},
    "scenario": {"base", "schemas"},
    "backplane": {"base", "schemas", "rtikit"},
    "simulators": {"base", "schemas", "scenario"},
    "adapters": {"base", "schemas", "scenario", "simulators", "backplane/include"},
    "launcher": {"base", "schemas", "scenario", "backplane"},
}


def in_checkout(paths):
    resolved = ((BUILD / path).resolve() for path in paths)
    return [path.relative_to(ROOT) for path in resolved if path.is_relative_to(ROOT) and not path.is_relative_to(BUILD)]


def sources_of(file):
    """A unity build compiles a generated file that includes the sources."""
    return in_checkout([file, *re.findall(r'^#include ?[<"](.*\.cpp)[>"]', (BUILD / file).read_text(), re.MULTILINE)])


def test_include_paths_follow_the_arrows():
    seen, breaches = set(), set()
    for unit in json.loads((BUILD / "compile_commands.json").read_text()):
        if unit["output"].startswith("tests/"):
            continue
        paths = in_checkout(word[2:] for word in shlex.split(unit["command"]) if word.startswith("-I"))
        for folder in {source.parts[0] for source in sources_of(unit["file"])} & MAY_USE.keys():
            seen.add(folder)
            breaches |= {(unit["output"], str(path)) for path in paths
                         if not any(path.is_relative_to(allowed) for allowed in MAY_USE[folder] | {folder})}
    assert seen == MAY_USE.keys()
    assert breaches == set()


def test_no_include_climbs_out_of_its_folder():
    sources = [path for folder in MAY_USE for path in (ROOT / folder).rglob("*.[ch]pp")]
    assert sources
    assert [path for path in sources if re.search(r'#include ["<]\.\./', path.read_text())] == []
