"""An OMNeT++ model that is split over federates does what it does in one plain OMNeT++."""

import json
import shutil

import pytest

from adapters.omnetpp.models import HERE, OPP_RUN, log, needs_omnetpp, probes, run_plain, warnings_of
from harness import BUILD, EXAMPLES

pytestmark = needs_omnetpp


def between(first, second, **link):
    return {"federates": [{"name": "a", "command": first}, {"name": "b", "command": second}],
            "nodes": [{"name": "a", "federate": "a"}, {"name": "b", "federate": "b"}],
            "links": [{"between": ["a", "b"], "delay": "500ms", **link}]}


def halves(dsb, *settings, sink=(), **link):
    return between(probes(dsb, "source", "Pair", '*.only = "source"', *settings),
                   probes(dsb, "sink", "Pair", '*.only = "sink"', *sink, *settings), **link)


def whole(dsb, *settings):
    run_plain(dsb, probes(dsb, "whole", "Pair", *settings, scheduler="omnetpp::cSequentialScheduler"))
    return log(dsb, "whole")


def scalars(*files):
    return sorted(line for file in files for line in file.read_text().splitlines() if line.startswith("scalar "))


@pytest.mark.parametrize("arguments", [[], ["--sync", "butterfly", "--transport", "tcp"],
                                       ["--set", "links.0.delay=13ms"]], ids=" ".join)
def test_the_example_gives_the_scalars_of_the_sequential_run(dsb, arguments):
    copy = shutil.copytree(EXAMPLES / "omnetpp", dsb.folder / "copy", ignore=shutil.ignore_patterns("results"))
    run_plain(dsb, [*OPP_RUN, "-l", BUILD / "examples/omnetpp/dsb-example-queues", copy / "queues/omnetpp.ini",
                    "--output-scalar-file=" + str(dsb.folder / "whole.sca")])
    expected = scalars(dsb.folder / "whole.sca")
    assert len(expected) == 2 * (20 * 2 + 4)
    assert warnings_of(dsb, copy / "queues.json", *arguments) == ""
    assert scalars(*copy.rglob("*.sca")) == expected


@pytest.mark.parametrize("makes", ["plain", "order", "rich", "nested"])
@pytest.mark.parametrize("setting", ["**.per = 0.3", "simtime-resolution = us", "simtime-resolution = ns"])
def test_every_field_and_attribute_arrives_as_it_does_in_one_process(dsb, makes, setting):
    settings = [f'*.source.makes = "{makes}"', "*.source.count = 40", "*.source.interval = uniform(10ms, 20ms)",
                "**.channel.rng-0 = 1", "num-rngs = 2", setting]
    assert warnings_of(dsb, halves(dsb, *settings)) == ""
    assert len(log(dsb, "sink")) == 41
    assert log(dsb, "sink") == whole(dsb, *settings)


@pytest.mark.parametrize("notice, first", [("0.25s", "plain"), ("0.75s", "tick")])
@pytest.mark.parametrize("delay", ["500ms", "7ms"])
def test_simultaneous_events_keep_the_order_in_which_they_were_scheduled(dsb, notice, first, delay):
    settings = ['*.source.makes = "plain"', "*.source.count = 9", "*.source.start = 0.5s", "*.sink.ticks = 9",
                f"*.sink.notice = {notice}"]
    dsb.run(halves(dsb, *settings, delay=delay))
    assert f"'{first}'" in log(dsb, "sink")[0]
    assert log(dsb, "sink") == whole(dsb, *settings)


@pytest.mark.parametrize("at_start", ["true", "false"])
def test_a_packet_can_cross_at_the_start_of_its_reception(dsb, at_start):
    settings = ["*.source.count = 5", f"*.sink.atStart = {at_start}", "*.gateway.atReceptionStart = true"]
    dsb.run(halves(dsb, *settings))
    assert log(dsb, "sink") == whole(dsb, *settings)


def test_a_module_may_send_before_the_gateway_is_initialised(dsb):
    dsb.run(halves(dsb, "*.source.isEager = true"))
    assert len(log(dsb, "sink")) == 3 and log(dsb, "sink") == whole(dsb, "*.source.isEager = true")


def test_the_scenarios_stop_ends_the_model_as_a_time_limit_does(dsb):
    results = dsb.run({**halves(dsb, "*.source.count = 100"), "stop": "7250ms"})
    assert results["packets"] == {"created": 8, "delivered": 7, "dropped": 0, "in_flight": 1}
    assert log(dsb, "sink") == whole(dsb, "*.source.count = 100", "sim-time-limit = 7.25s")


def test_one_half_may_end_before_the_other(dsb):
    dsb.run(halves(dsb, "*.source.count = 100", sink=["sim-time-limit = 3s"]))
    assert log(dsb, "sink") == whole(dsb, "*.source.count = 100", "sim-time-limit = 3s")


def test_the_event_log_can_be_recorded(dsb):
    settings = ['*.source.makes = "nested"', "*.source.count = 3"]
    dsb.run(halves(dsb, *settings, "record-eventlog = true", sink=["eventlog-file = sink.elog"]))
    assert log(dsb, "sink") == whole(dsb, *settings)
    assert (dsb.folder / "sink.elog").read_text().count("\nE # ") >= 3


def test_a_time_with_more_digits_than_a_descriptor_takes_is_not_rounded_silently(dsb):
    assert 'field "deadline" of Rich was rounded' in warnings_of(dsb, halves(dsb, '*.source.makes = "late"'))


def test_python_reads_and_writes_fields_as_items(dsb):
    model = probes(dsb, "host", "Host", '*.source.makes = "order"', "*.source.count = 2")
    dsb.run(between(model, ["python3", str(HERE / "trader.py")]))
    assert log(dsb, "host") == ["1 Order '' 4 0 1 0 20 TEA", "2 Order '' 4 0 2 0 22 TEA", "end 2"]


def test_check_shows_the_msg_file_as_the_registration(dsb):
    done = dsb.call("check", dsb.file(halves(dsb)), "--json")
    assert done.returncode == 0, done.stderr
    types = {protocol["name"]: {item["name"]: item["type"] for item in protocol["items"]}
             for protocol in json.loads(done.stdout)["protocols"]}
    assert types["Rich"].pop("letter") in ("i8", "u8")
    assert types["Rich"] == {
        "sequence": "i32", "flag": "u8", "octet": "u8", "balance": "i64",
        "token": "u64", "ratio": "f32", "share": "f64", "deadline": "i64", "note": "bytes", "colour": "i32",
        "shade": "i32", "fixed": "bytes", "words": "bytes", "position.x": "f64", "position.y": "i16",
        "route.via": "bytes", "route.stops": "bytes"}
    assert (types["trade"], types["Order"]) == ({"quantity": "i32"}, {"good": "bytes"})
    assert "Sealed" not in types


@pytest.mark.parametrize("setting, words", [
    ('*.source.makes = "pointer"', 'field "pointer" of Rich: it is a pointer'),
    ('*.source.makes = "control"', "Pair.gateway: (Rich)rich: it has control info"),
    ('*.source.makes = "object"', 'its object "waiting" cannot cross'),
    ('*.source.makes = "undescribed"', 'Undescribed" is not registered'),
    ('*.source.makes = "sealed"', 'Sealed cannot cross: its field "contents"'),
    ('*.source.makes = "painted"', "add @editable to it in the .msg file"),
    ("dsb-messages = Order", 'the class "Rich" is not registered'),
    ("dsb-messages = Ordre", 'the class "Ordre" is not registered'),
    ("dsb-items = Order.god=trade.good", "the fields of Order are: quantity good"),
    ("dsb-items = Order.good", "write CLASS.FIELD=PROTOCOL.ITEM"),
    ("dsb-items = Order.good=good", "write PROTOCOL.ITEM"),
    ("dsb-items = Order.good=ipv4.source", "their types differ"),
    ("dsb-items = Order.quantity=ipv4.sorce", '"source"'),
    ("dsb-items = Header.source=a.b Header.destination=a.b", "another of its fields is"),
    ("dsb-items = Order.quantity=a.b Rich.balance=a.b", "does not fit both the item a.b and its field"),
    ('*.gateway.peer = "c"', 'peer = "c" match no link'),
    ('*.gateway.messageClass = "Nothing"', '"Nothing" is not registered'),
    ("**.channel.delay = 100ms", "make that no longer than the channel's"),
    ("*.sink.atStart = true", "set atReceptionStart on the sender's gateway")])
def test_what_cannot_work_is_refused(dsb, setting, words):
    assert words in dsb.refusal(halves(dsb, setting))


def test_the_halves_must_agree_on_the_resolution(dsb):
    assert "has different units" in dsb.refusal(halves(dsb, sink=["simtime-resolution = ns"]))


def test_a_loss_that_nobody_would_simulate_is_refused(dsb):
    assert "would be ignored" in dsb.refusal(halves(dsb, loss=0.1))


def test_a_link_without_a_gateway_is_refused(dsb):
    scenario = halves(dsb)
    scenario["links"] *= 2
    assert "These have none: from" in dsb.refusal(scenario)


@pytest.mark.parametrize("settings, words", [
    (['*.source.makes = "error"'], ["The model gives up", "OMNeT++ stopped with the error above"]),
    (["*.source.count = 1", "repeat = 2"], ["choose one with -r"]),
    (["*.source.count = nonsense"], ["nonsense", "OMNeT++ stopped with the error above"])])
def test_an_error_of_the_model_ends_the_run(dsb, settings, words):
    done = dsb.call("run", dsb.file(halves(dsb, *settings)))
    assert done.returncode != 0 and all(word in done.stderr for word in words), done.stderr


def test_a_gateway_says_which_scheduler_it_needs(dsb):
    sequential = probes(dsb, "sink", "Pair", '*.only = "sink"', scheduler="omnetpp::cSequentialScheduler")
    done = dsb.call("run", dsb.file(between(probes(dsb, "source", "Pair", '*.only = "source"'), sequential)))
    assert done.returncode != 0 and 'needs scheduler-class = "dsb::Scheduler"' in done.stderr
