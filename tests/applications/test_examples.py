"""The examples of applications, started by `dsb run` and by themselves."""

import re
import sys

import pytest

from applications.cases import HANDOVER, MS, US, printed_by
from harness import BUILD, EXAMPLES
from ns3_support import needs_ns3


def test_all_reduce_takes_as_long_as_arithmetic_says(dsb):
    scenario = EXAMPLES / "all-reduce/scenario.json"
    alone = printed_by(BUILD / "examples/dsb-example-all-reduce", scenario)
    # Six steps of 1 MB in 112 segments with 40 bytes of header, then the delay and two hand-overs.
    # The first also takes a round trip to open the connections.
    step = (10**6 + 112 * 40) * 8 / 1e10 + 2e-6 + 1e-6
    assert float(re.search(r"4 hosts: (\S+) s", alone)[1]) == pytest.approx(6 * step + 4e-6, rel=0.001)
    done = dsb.call("run", scenario)
    assert alone in done.stderr and "24 sent, 24 delivered, 0 lost, 0 in flight" in done.stdout


@needs_ns3
def test_request_and_reply_between_python_and_c(dsb):
    alone = printed_by(sys.executable, EXAMPLES / "request-reply/client.py")
    replies = dict(re.findall(r"(.*) after (\S+) ms", alone))

    def round_trip_ms(packet_bytes):
        return pytest.approx(2 * (2 * packet_bytes * US + 5 * MS + 2 * HANDOVER) / MS, abs=1e-6)

    assert float(replies["BY DATAGRAM"]) == round_trip_ms(28 + 11)
    # Each way has a connection to open, which takes a round trip. Later ones take only their own.
    assert 30 < float(replies["BY A NEW CONNECTION"]) < 31
    assert 10.2 < float(replies["BY THE SAME CONNECTION"]) < 10.4
    assert alone in dsb.call("run", EXAMPLES / "request-reply/scenario.json").stderr
    check = dsb.call("check", EXAMPLES / "request-reply/scenario.json")
    assert check.returncode == 0 and "0 errors, 0 warnings" in check.stdout
    assert re.search(r"^message +baggage +baggage +optional +optional$", check.stdout, re.MULTILINE)
