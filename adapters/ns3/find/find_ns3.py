#!/usr/bin/env python3
"""Tells Meson where ns-3 is: find_ns3.py FOLDER COMPILER...

FOLDER is a source tree that has been built, or an installation's prefix. If it is empty, the compiler's own folders are
searched. Prints keys and values, or says why there is no ns-3 to use and exits with status 1.

ns-3's pkg-config files would not do: a source tree has none, and Debian 12's carry a broken include flag.
"""

import re
import subprocess
import sys
from pathlib import Path

OLDEST_RELEASE = 37
NEEDED_MODULES = ["core", "network", "internet", "traffic-control", "point-to-point", "mobility", "wifi"]
# Such as libns3-core.so, libns3.48-core-default.so and libns3-dev-core-debug.so.
CORE_LIBRARY = re.compile(r"lib(?P<prefix>ns3(?:\.(?P<release>\d+)[.\d]*|-dev)?-)core(?P<profile>-[a-z]+)?\.so")


def compilers_folders(compiler: list[str]) -> list[Path]:
    listing = subprocess.run([*compiler, "-print-search-dirs"], capture_output=True, text=True).stdout
    found = re.search(r"^libraries: =?(.*)$", listing, re.MULTILINE)
    return [Path(folder).resolve() for folder in (found[1].split(":") if found else [])] + [Path("/usr/local/lib")]


def folders_under(root: Path) -> list[Path]:
    return [root / "build/lib", root / "lib", root / "lib64", *sorted(root.glob("lib/*-linux-*"))]


def find_core(folders: list[Path]) -> Path | None:
    """A tree may have been built in several profiles. Its headers go with the latest."""
    for folder in folders:
        cores = [path for path in folder.glob("libns3*core*.so") if CORE_LIBRARY.fullmatch(path.name) and path.exists()]
        if cores:
            return max(cores, key=lambda path: path.stat().st_mtime)
    return None


def standard_of(release: int) -> str:
    return "c++17" if release < 41 else "c++20" if release < 46 else "c++2b"


def describe(core: Path) -> dict[str, str]:
    name = CORE_LIBRARY.fullmatch(core.name)
    assert name
    prefix, profile = name["prefix"], name["profile"] or ""
    # Debian has the release in the name that the link leads to. A development tree has none.
    release = name["release"] or core.resolve().name.partition(".so.")[2].partition(".")[0]
    if release and int(release) < OLDEST_RELEASE:
        sys.exit(f"{core} is ns-3.{release}, and the oldest that dsb works with is ns-3.{OLDEST_RELEASE}")
    modules = sorted(path.name[len(f"lib{prefix}"):-len(f"{profile}.so")]
                     for path in core.parent.glob(f"lib{prefix}*{profile}.so"))
    other_builds = re.compile(r"(.*-)?(test|debug|default|optimized|minsizerel|relwithdebinfo|monolib)|dev-.*")
    modules = [module for module in modules if not other_builds.fullmatch(module)]
    if missing := [module for module in NEEDED_MODULES if module not in modules]:
        sys.exit(f"the ns-3 in {core.parent} was built without these modules: {', '.join(missing)}")
    includes = [folder / "include" for folder in core.parents[1:3] if (folder / "include/ns3/simulator.h").exists()]
    return {"release": f"3.{release}" if release else "3-dev", "core": str(core.resolve()), "folder": str(core.parent),
            "include": str(includes[0]) if includes else "", "prefix": prefix, "profile": profile,
            "standard": standard_of(int(release) if release else sys.maxsize), "modules": " ".join(modules)}


def main(root: str, *compiler: str) -> None:
    core = find_core(folders_under(Path(root).expanduser().resolve()) if root else compilers_folders(list(compiler)))
    if core is None:
        sys.exit(f"there is no shared ns-3 library in {root}/build/lib or {root}/lib; run ./ns3 build there first"
                 if root else "it is not installed; install libns3-dev, or name your own tree with -Dns3_dir")
    for key, value in describe(core).items():
        print(f"{key}\t{value}")


if __name__ == "__main__":
    main(*sys.argv[1:])
