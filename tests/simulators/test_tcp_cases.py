"""Cases of our TCP that agreeing with ns-3 would not decide."""

from launcher.networks import line


def test_a_slow_link_is_not_flooded_with_retransmissions(dsb):
    """The first timeouts are too short for 1.25 s a segment. Once backed off they stay so (RFC 6298, section 5)."""
    scenario = line("a", "b", size=146_000, rate="9600bps", delay="10ms") | {"tcp": {"segment": 1460}}
    flows = dsb.run(scenario, "-n", 1)["flows"]
    assert flows["retransmissions"] <= 25
    assert flows["completion_s"]["max"] < (100 + 25) * 1.25


def test_a_lost_syn_makes_the_next_timeout_three_seconds(dsb):
    changes = [{"at": at, "link": 0, "up": up}
               for at, up in [(0, False), ("1s", True), ("1002ms", False), ("2s", True)]]
    scenario = line("a", "b", size=100, rate="1Gbps", delay="1ms") | {"changes": changes}
    assert round(dsb.run(scenario, "-n", 1)["flows"]["completion_s"]["max"], 3) == 4.003


def test_cubic_loses_no_more_after_a_pause_than_without(dsb):
    scenario = line("a", "b", rate="10Mbps", delay="25ms", queue=50) | {
        "tcp": {"congestion": "cubic", "sack": True, "receive_window": "8MiB"},
        "flows": [{"from": "a", "to": "b", "request": "1MB", "response": 100, "exchanges": 20, "think": "0s"}]}
    busy, paused = (dsb.run(scenario, "-n", 1, "--set", f"flows.0.think={think}")["flows"]["retransmissions"]
                    for think in ("0s", "30s"))
    assert paused < 1.1 * busy


def test_a_node_has_more_flows_than_ports(dsb):
    scenario = line("a", "b", rate="10Gbps", delay="1us") | {
        "flows": [], "traffic": {"pairs": "random", "count": 70_000, "bytes": 1}}
    assert dsb.run(scenario, "-n", 1)["flows"]["completed"] == 70_000
