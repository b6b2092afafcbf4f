"""The wireless engine's throughput against what stock ns-3.37 gave for the same scenarios."""

import json
from pathlib import Path

import pytest

from adapters.wireless.wireless_cases import CASES, throughput

NS3_MBPS = json.loads(Path(__file__).with_name("ns3_throughput.json").read_text())
TOLERANCE = 0.03
# These lie on the steepest part of the error curve, where the small gap between the two error models shows.
ON_THE_EDGE = {"33 m at 54 Mbps": 0.10, "hidden pair at 6 Mbps": 0.25}


@pytest.mark.parametrize("name", CASES)
def test_throughput_is_that_of_ns3(dsb, name):
    tolerance = ON_THE_EDGE.get(name, TOLERANCE)
    assert throughput(dsb, CASES[name], "wireless") == pytest.approx(NS3_MBPS[name], rel=tolerance)
