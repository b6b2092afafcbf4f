"""Federations at the edges of time management, as processes and over every transport."""

import pytest

from launcher.launches import ALGORITHMS, TRANSPORTS, puppets
from launcher.networks import line, random_network
from harness import answer

MILLISECOND = 10**6
NEVER = 2**63 - 1

every_transport = pytest.mark.parametrize("transport", TRANSPORTS)
every_algorithm = pytest.mark.parametrize("sync", ALGORITHMS)


def packets(created, delivered):
    return {"created": created, "delivered": delivered, "dropped": 0, "in_flight": created - delivered}


def arrivals(results):
    """A puppet's fingerprint is the sum of the times and sizes of what it received."""
    return int(results["fingerprint"], 16)


@every_transport
@every_algorithm
def test_all_request_never_with_a_packet_in_flight_to_one_that_only_receives(launcher, transport, sync):
    results = launcher.run(puppets(delay="3s", sender="send=1", receiver=""), "--sync", sync, transport=transport)
    assert results["packets"] == packets(1, 1)
    assert results["end_time_s"] == 3


@every_transport
@every_algorithm
def test_one_finishes_early_while_others_still_send_to_it(launcher, transport, sync):
    scenario = puppets(leaver="leave_after=3", sender="send=2000 size=2000", stayer="")
    assert launcher.run(scenario, "--sync", sync, transport=transport)["packets"] == packets(4000, 2003)


@every_transport
@every_algorithm
def test_a_lone_federate(dsb, launcher, transport, sync):
    results = launcher.run(line("a", "b"), "--sync", sync, transport=transport, federates=1)
    assert results["flows"]["completed"] == 1
    assert results["performance"]["federates"][0]["messages_sent"] == 0


@every_transport
@every_algorithm
def test_times_near_the_64_bit_limit(launcher, transport, sync):
    # Null messages alone cross idle time one lookahead at a time, so the link is long.
    delay = 2**60
    start = NEVER - delay - 2
    scenario = puppets(delay=f"{delay}ns", sender=f"send=3 start={start} gap=1", receiver="")
    results = launcher.run(scenario, "--sync", sync, transport=transport)
    assert results["packets"] == packets(3, 2)
    assert arrivals(results) == (NEVER - 2) + (NEVER - 1)


@every_transport
@every_algorithm
def test_stepped_and_event_driven_federates_together(launcher, transport, sync):
    scenario = puppets(stepped=f"send=5 gap={7 * MILLISECOND} step={7 * MILLISECOND} until={70 * MILLISECOND}",
                       driven="send=10")
    results = launcher.run(scenario, "--sync", sync, transport=transport)
    assert results["packets"] == packets(15, 15)
    assert arrivals(results) == (sum(range(1, 30, 7)) + sum(range(1, 11))) * MILLISECOND


@every_transport
def test_events_a_year_apart_with_a_microsecond_of_lookahead(launcher, transport):
    year = 365 * 86400 * 10**9
    scenario = puppets(delay="1us", left=f"send=5 gap={year}", right=f"send=5 gap={year}")
    results = launcher.run(scenario, transport=transport)
    assert arrivals(results) == 2 * (10 * year + 5000)


@every_transport
def test_a_zero_lookahead_cycle_is_refused_by_name(launcher, transport):
    launch = launcher.start(puppets(delay="0s", left="", right=""), transport=transport)
    assert launch.process.wait(timeout=60) == 2
    assert all(word in launch.errors for word in ["left-node", "right-node", "delay"])


@every_transport
def test_messages_of_every_size_arrive_intact(launcher, transport):
    sizes = [0, 2001, 9000, 64_000, 16_000_000]
    senders = {f"sender{size}": f"send=2 size={size}" for size in sizes}
    results = launcher.run(puppets(*((name, "sink") for name in senders), sink="", **senders), transport=transport)
    assert results["packets"] == packets(10, 10)
    assert arrivals(results) == sum(2 * size + 3 * MILLISECOND for size in sizes)


@every_transport
def test_a_message_past_the_limit_is_refused(launcher, transport):
    launch = launcher.start(puppets(sender=f"send=1 size={33 << 20}", receiver=""), transport=transport)
    assert launch.process.wait(timeout=60) == 1
    assert "sender" in launch.errors and f"at most {32 << 20}" in launch.errors


@every_transport
@every_algorithm
def test_a_fast_sender_and_a_slow_receiver_use_bounded_memory(launcher, transport, sync):
    def peak_mib(messages):
        scenario = puppets(delay="20ms", sender=f"send={messages} size=65536", receiver="slow=100")
        results = launcher.run(scenario, "--sync", sync, transport=transport)
        assert results["packets"] == packets(messages, messages)
        return results["performance"]["peak_rss_mib"]

    assert peak_mib(1600) - peak_mib(1) < 50, "100 MiB were sent"


@every_transport
def test_two_runs_share_a_machine(dsb, launcher, transport):
    scenarios = [random_network(21), random_network(22)]
    launches = [launcher.start(scenario, transport=transport, federates=3, DSB_EXPERIMENT="jitter=300us")
                for scenario in scenarios]
    for scenario, launch in zip(scenarios, launches):
        assert answer(launch.results()) == answer(dsb.run(scenario, "-n", 1))


@every_transport
def test_a_run_folder_of_200_characters_with_spaces(dsb, launcher, transport):
    dsb.folder = dsb.folder / ("a folder with spaces " * 10)[:200]
    dsb.folder.mkdir()
    out = dsb.folder / "the results"
    results = launcher.run(puppets(left="send=3", right=""), "--out", out, "--recording", "a tape", transport=transport)
    assert results["packets"] == packets(3, 3)
    assert (out / "results.json").exists()
