"""What the library does for an adapter, and says of its mistakes."""

import json

import pytest

from adapters.python.probing import probe


def test_transmit_gives_the_time_of_arrival_or_loses_the_packet(dsb):
    # At 1 ns, 1,028 bytes at 1 us each, and 1 ms.
    assert dsb.said(probe("transmit")) == "arrives at 2028001\nreceived ['ipv4', 'udp']\n"
    assert dsb.said(probe("transmit", {"loss": 1})) == "arrives at None\n"
    results = dsb.run(probe("transmit", {"loss": 1}))
    assert results["packets"] == {"created": 1, "delivered": 0, "dropped": 1, "in_flight": 0}
    assert results["packet_hops"] == 1


def test_transmit_between_its_own_nodes_only_gives_the_time(dsb):
    scenario = probe("transmit")
    scenario["links"].append({"between": ["a", "b"], "rate": "1Mbps", "delay": "5ms"})
    printed = dsb.said(scenario)
    assert "arrives at 13224001\n" in printed and "received" not in printed


@pytest.mark.parametrize("mode, words", [
    ("short", "has 1000 bytes of payload and 28 of headers, but its ipv4.total_length is 28; make it 1028"),
    ("past", "transmits at 0.000000001 s, which is before its grant"),
    ("backwards", 'on the link from "a" to "r1" at 0.000000001 s, after a packet at 0.000000002 s'),
    ("pdb", "add --by-hand app"),
])
def test_a_mistake_ends_the_run(dsb, mode, words):
    assert words in dsb.said(probe(mode), status=1)


@pytest.mark.parametrize("scenario, words", [
    (probe("send", {"loss": 1}), 'on the link from "a" to "r1" and reported no drop, though the link\'s loss is 1'),
    (probe("send", {"queue": {"discipline": "red"}}), 'the scenario\'s "red" was not applied'),
    (probe("protocol"), 'protocol "reading" was dropped by a federate that does not register it; to have it carried, '
                        "register it as baggage"),
    (probe("item"), 'item "temperature" of "udp" was dropped'),
    (probe("engine"), "nothing listens on port 9"),
], ids=["loss", "discipline", "protocol", "item", "port"])
def test_what_would_be_silently_wrong_is_said_once_unless_it_is_expected(dsb, scenario, words):
    printed = dsb.said(scenario, "-n", 3)
    assert printed.count(words) == printed.count("warning") == 1
    assert "warning" not in dsb.said(scenario, "--set", f"expected_warnings.1={json.dumps(words)}")


def test_a_protocol_with_the_baggage_flag_arrives_without_a_word(dsb):
    assert dsb.said(probe("baggage")) == "received ['ipv4', 'reading', 'udp']\n"


def test_a_flow_of_a_protocol_that_it_has_not_registered_is_refused(dsb):
    scenario = probe("send", flows=[{"from": "a", "to": "b", "bytes": 1}])
    words = 'flow 0 is TCP and starts at its node "a", but it has not registered "tcp"'
    assert words in dsb.refusal(scenario)
    assert words in dsb.call("check", dsb.file(scenario)).stderr


def test_it_is_told_any_address_the_discipline_and_the_tcp_options(dsb):
    tcp = {"congestion": "cubic", "segment": 536, "initial_window": 3, "receive_window": 99_999, "sack": True}
    scenario = probe("look", {"queue": {"discipline": "codel"}},
                     flows=[{"from": "a", "to": "b", "bytes": 1, "tcp": tcp}])
    scenario["nodes"].append({"name": "Zürich"})
    seen = json.loads(dsb.said(scenario).splitlines()[0])
    # The node that is joined to nothing has the last of the five addresses.
    assert seen["addresses"] == [*seen["known"], 0x0a000005, None]
    assert seen["discipline"] == "codel" and seen["tcp"] == ["cubic", 536, 3, 99_999, False, True]


@pytest.mark.parametrize("sync", ["butterfly", "null"])
def test_flush_queue_request_delivers_ahead_of_the_grant_and_grants_as_the_next_event_would(dsb, sync):
    scenario = probe("flush")
    # The last link is slow, so that the router has sent every packet long before the first arrives.
    scenario["links"][2]["delay"] = "100s"
    log = json.loads(next(line for line in dsb.said(scenario, "--sync", sync, "-n", 2).splitlines() if line[0] == "["))
    times = [second * 10**9 + 2 * 10**6 + 2 * 1_028_000 + 100 * 10**9 for second in range(5)]
    assert log == [[times[0], times], *([time, []] for time in times[1:])]
