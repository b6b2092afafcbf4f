"""The engines' hosts answer pings and reassemble fragments."""

import json
import random
from dataclasses import replace
from ipaddress import IPv4Address

import pytest

from adapters.ipv4.packets import A, ICMP, Packet, between_raw_hosts, echo, exchange
from ns3_support import assert_conserved

SECOND = 1_000_000_000
DATA = random.Random(1).randbytes(3996)
# The node in the middle gets the first address.
HOST = IPv4Address("172.16.0.1")
PING = Packet(A, HOST, ICMP, echo(8, DATA), identification=77)


@pytest.fixture(params=[{"engine": "wired"}, {"engine": "wireless"}, {"engine": "wired", "protocols": ["ipv4"]}],
                ids=str)
def scenario(request):
    return between_raw_hosts([{"name": "host", "federate": "f"}], [("a", "host"), ("host", "b")],
                             federates=[{"name": "f", **request.param}], addresses="172.16.0.0/12")


def replies(received):
    return [(packet.source, packet.destination, packet.protocol, packet.payload) for _, packet in received]


REPLY = (HOST, A, ICMP, echo(0, DATA))


def test_a_ping_is_answered_with_its_data(dsb, scenario):
    small = replace(PING, payload=echo(8, bytes(4)), options=bytes([1, 1, 1, 0]))
    results, received = exchange(dsb, scenario, [(0, PING), (SECOND, small)])
    assert replies(received) == [REPLY, (HOST, A, ICMP, echo(0, bytes(4)))]
    # 1 ms each way, and 4,020 bytes at 100 Mbps.
    assert received[0][0] == 2_000_000 + 4020 * 80
    assert results["packets"] == {"created": 4, "delivered": 4, "dropped": 0, "in_flight": 0}


def test_fragments_are_joined_in_any_order_with_overlaps_and_repeats(dsb, scenario):
    choose = random.Random(2)
    sent = []
    for number in range(40):
        cuts = [0, *sorted(choose.sample(range(8, 4000, 8), choose.randrange(1, 6))), 4000]
        ping = replace(PING, identification=number)
        pieces = [ping.fragment(max(begin - choose.choice([0, 16]), 0), end) for begin, end in zip(cuts, cuts[1:])]
        pieces = [piece for piece in pieces if piece.offset or piece.flags]
        choose.shuffle(pieces)
        # Two datagrams at a time are under way.
        sent += [(number // 2 * SECOND + 1000 * place, piece) for place, piece in enumerate([pieces[0], *pieces])]
    results, received = exchange(dsb, scenario, sorted(sent, key=lambda entry: entry[0]))
    assert replies(received) == [REPLY] * 40
    assert results["packets"]["dropped"] == 0
    assert_conserved(results)


@pytest.mark.parametrize("wait_s, answered", [(59, True), (61, False)])
def test_fragments_are_kept_for_a_minute(dsb, scenario, wait_s, answered):
    """RFC 1122, section 3.3.2."""
    _, received = exchange(dsb, scenario, [(0, PING.fragment(0, 2000)), (wait_s * SECOND, PING.fragment(2000, 4000))])
    assert replies(received) == [REPLY] * answered


def test_what_is_no_ping_gets_no_answer(dsb, scenario):
    too_long = [PING.fragment(0, 4000 - 8), replace(PING, offset=65528)]
    sent = [replace(PING, payload=echo(0, DATA)), replace(PING, payload=b""), replace(PING, payload=b"\x08\x00"),
            *too_long]
    results, received = exchange(dsb, scenario, list(enumerate(sent)))
    assert received == []
    assert_conserved(results)


def test_a_protocol_that_the_host_lacks_is_named(dsb, scenario):
    exchange(dsb, scenario, [(0, replace(PING, protocol=132))])
    done = dsb.call("run", dsb.file(scenario), "--json")
    assert json.loads(done.stdout)["packets"]["dropped"] == 1
    assert "neither TCP, UDP nor ICMP" in done.stderr
