"""Captures, as tshark reads them."""

import subprocess

SCENARIO = {
    "tcp": {"sack": True, "receive_window": 200000},
    "nodes": [{"name": "a"}, {"name": "r"}, {"name": "b"}],
    "links": [{"between": ["a", "r"], "rate": "100Mbps", "delay": "1ms"},
              {"between": ["r", "b"], "rate": "10Mbps", "delay": "5ms", "queue": 8}],
    "flows": [{"from": "a", "to": "b", "bytes": 100001},
              {"from": "b", "to": "a", "protocol": "udp", "bytes": 3333, "packet": 1001, "rate": "1Mbps"}],
}


def capture(dsb, federates):
    out = dsb.folder / f"out-{federates}"
    results = dsb.run(SCENARIO, "-n", federates, "--pcap", "r", "--out", out)
    (path,) = out.glob("*.pcap")
    return results, path


def dissect(path, *fields):
    checks = [word for layer in ("ip", "tcp", "udp") for word in ("-o", f"{layer}.check_checksum:TRUE")]
    columns = [word for field in fields for word in ("-e", field)]
    done = subprocess.run(["tshark", "-n", "-r", path, *checks, "-T", "fields", *columns],
                          capture_output=True, text=True, check=True)
    return [dict(zip(fields, line.split("\t"))) for line in done.stdout.splitlines()]


def test_tshark_finds_every_packet_sound(dsb):
    results, path = capture(dsb, 1)
    packets = dissect(path, "frame.time_epoch", "ip.checksum.status", "tcp.checksum.status", "udp.checksum.status",
                      "_ws.malformed", "tcp.options.wscale.shift", "tcp.options.sack_le", "tcp.ack", "udp.length")
    assert len(packets) == results["packets"]["created"]
    good = "1"
    for packet in packets:
        assert packet["ip.checksum.status"] == good
        assert packet["tcp.checksum.status"] + packet["udp.checksum.status"] == good
        assert not packet["_ws.malformed"]
    syn = packets[0]
    assert syn["frame.time_epoch"] == "0.001004160"  # 52 bytes at 100 Mbps, and 1 ms.
    assert syn["tcp.options.wscale.shift"] == "2"
    assert any(packet["tcp.options.sack_le"] for packet in packets)
    assert max(int(packet["tcp.ack"] or 0) for packet in packets) == 100001 + 2  # With the SYN and the FIN.
    assert [packet["udp.length"] for packet in packets if packet["udp.length"]] == ["1009"] * 3 + ["338"]


def test_a_capture_is_the_same_however_the_run_is_split(dsb):
    assert capture(dsb, 1)[1].read_bytes() == capture(dsb, 3)[1].read_bytes()
