"""Adds up JUnit files into the line `N passed, N failed`, and fails if a test did or none ran."""

import sys
from collections import Counter
from xml.etree import ElementTree


def verdict(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "skipped" if case.find("skipped") is not None else "passed"


def count(path: str) -> Counter[str]:
    return Counter(verdict(case) for case in ElementTree.parse(path).iter("testcase"))


def main(paths: list[str]) -> int:
    counts: Counter[str] = Counter()
    for path in paths:
        # NAME.xml holds a runner's verdict on NAME-cases.xml. It counts only as a failure that no case shows: a crash.
        cases = path.removesuffix(".xml") + "-cases.xml"
        if cases not in paths or (count(path)["failed"] and not count(cases)["failed"]):
            counts += count(path)
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 1 if counts["failed"] or not counts["passed"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
