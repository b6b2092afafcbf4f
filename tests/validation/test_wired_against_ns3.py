"""The quick cases of wired_against_ns3.py."""

import pytest

from ns3_support import needs_ns3
from validation.wired_against_ns3 import CASES, measure

QUICK = [case for case in CASES if case.quick]


@pytest.fixture(scope="module")
def runs():
    return {}


@needs_ns3
@pytest.mark.parametrize("case", [case for case in QUICK if not case.arithmetic], ids=lambda case: case.name)
def test_the_wired_engine_agrees_with_ns3(dsb, runs, case):
    assert measure(dsb, case, "wired", runs) == pytest.approx(measure(dsb, case, "ns3", runs), rel=case.tolerance)


@pytest.mark.parametrize("case", [case for case in QUICK if case.arithmetic], ids=lambda case: case.name)
def test_the_wired_engine_agrees_with_arithmetic(dsb, runs, case):
    assert measure(dsb, case, "wired", runs) == pytest.approx(case.arithmetic, rel=case.tolerance)
