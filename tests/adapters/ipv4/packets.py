"""IPv4 packets as bytes, written from the RFCs, and a federate that sends and receives them."""

import struct
from dataclasses import dataclass, replace
from ipaddress import IPv4Address

from harness import BUILD

ICMP, TCP, UDP = 1, 6, 17
MORE_FRAGMENTS = 1
A, B = IPv4Address("192.0.2.7"), IPv4Address("198.51.100.200")
ROUTER_ALERT, RECORD_ROUTE = bytes([0x94, 4, 0, 0]), bytes([7, 7, 4, 0, 0, 0, 0, 1])
TCP_OPTIONS = [bytes([2, 4, 0, 0]), bytes([2, 4, 5, 180]), bytes([1, 3, 3, 255]), bytes([3, 3, 7, 1]),
               bytes([1, 1, 4, 2]), bytes([1, 1, 8, 10, *range(8)]), bytes([1, 1, 5, 10, *range(8)]),
               bytes([1, 1, 5, 2]), bytes([254, 4, 9, 9])]


def checksum(data):
    """RFC 1071."""
    return ~(int.from_bytes(data + bytes(len(data) % 2), "big") % 0xffff or 0xffff * any(data)) & 0xffff


@dataclass(frozen=True)
class Packet:
    source: IPv4Address
    destination: IPv4Address
    protocol: int
    payload: bytes = b""
    options: bytes = b""
    service: int = 0
    identification: int = 0
    flags: int = 0
    offset: int = 0  # In bytes.
    ttl: int = 64

    def __bytes__(self):
        size = 20 + len(self.options)
        header = struct.pack("!BBHHHBBH4s4s", 0x40 | size // 4, self.service, size + len(self.payload),
                             self.identification, self.flags << 13 | self.offset // 8, self.ttl, self.protocol, 0,
                             self.source.packed, self.destination.packed) + self.options
        return header[:10] + struct.pack("!H", checksum(header)) + header[12:] + self.payload

    @staticmethod
    def parse(data):
        first, service, _, identification, place, ttl, protocol = struct.unpack_from("!BBHHHBB", data)
        size = 4 * (first & 15)
        packet = Packet(IPv4Address(data[12:16]), IPv4Address(data[16:20]), protocol, data[size:], data[20:size],
                        service, identification, place >> 13, 8 * (place & 0x1fff), ttl)
        assert bytes(packet) == data
        return packet

    def fragment(self, begin, end):
        return replace(self, payload=self.payload[begin:end], offset=begin,
                       flags=MORE_FRAGMENTS if end < len(self.payload) else 0)


def echo(kind, data):
    """RFC 792: a request is of kind 8, and a reply of kind 0."""
    return struct.pack("!BBH", kind, 0, checksum(bytes([kind, 0]) + data)) + data


def between_raw_hosts(nodes, links, **rest):
    """Adds the nodes a and b, behind which are A and B. `links` are pairs of names, or whole entries."""
    return {"nodes": [{"name": "a", "federate": "raw", "networks": ["192.0.2.0/24"]},
                      {"name": "b", "federate": "raw", "networks": ["198.51.100.128/25"]}, *nodes],
            "links": [link if isinstance(link, dict) else {"between": list(link), "rate": "100Mbps", "delay": "1ms"}
                      for link in links],
            **rest,
            "federates": [{"name": "raw", "command": [str(BUILD / "tests/adapters/ipv4/raw-host"), "sent", "received"]},
                          *rest.get("federates", [])]}


def exchange(dsb, scenario, sent, *arguments):
    """Sends (nanoseconds, packet) pairs from A or B. Returns the results, and the pairs that arrive."""
    (dsb.folder / "sent").write_text("".join(f"{time} {'a' if packet.source == A else 'b'} {bytes(packet).hex()}\n"
                                             for time, packet in sent))
    results = dsb.run(scenario, *arguments)
    rows = [line.split() for line in (dsb.folder / "received").read_text().splitlines()]
    return results, [(int(time), Packet.parse(bytes.fromhex(data))) for time, _, data in rows]


def random_packet(choose, number):
    def noise(size):
        return choose.choice([choose.randbytes(size), bytes(size)])

    data = noise(choose.choice([0, 1, 7, 8, 100, 1400]))
    options = b"".join(choose.sample(TCP_OPTIONS, choose.randrange(4)))
    tcp = noise(12) + bytes([(5 + len(options) // 4) << 4 | choose.randrange(16)]) + noise(7) + options + data
    udp = noise(4) + struct.pack("!H", 8 + len(data)) + noise(2) + data
    protocol, payload = choose.choice([(TCP, tcp), (TCP, tcp), (UDP, udp), (ICMP, echo(8, noise(4) + data)),
                                       (choose.choice([TCP, UDP]), data), (choose.randrange(256), data)])
    fragment = choose.random() < 0.3
    return Packet(*choose.choice([(A, B), (B, A)]), protocol, payload,
                  options=choose.choice([b"", b"", ROUTER_ALERT, RECORD_ROUTE + ROUTER_ALERT, noise(40)]),
                  service=choose.choice([0, choose.randrange(256)]), identification=number,
                  flags=choose.choice([0, 2, 4, 6]) | (fragment and choose.choice([0, MORE_FRAGMENTS])),
                  offset=8 * choose.choice([0, 185, 8000]) * fragment, ttl=choose.randrange(30, 256))
