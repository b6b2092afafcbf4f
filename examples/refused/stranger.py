"""A simulator whose registrations conflict with the wired engine's in three ways, all reported at once."""

import sys

import dsb


def simulate(federate: dsb.Federate) -> None:
    federate.protocol("IPv4").item("destination", "u32")  # The engine requires "ipv4".
    tcp = federate.protocol("tcp")
    tcp.item("source_port", "u16", required=True)
    tcp.item("destination", "u16")
    tcp.item("sequence", "u32", unit="packets", required=True)  # The engine counts bytes.
    tcp.item("window", "f64")  # The engine's is a u16.
    federate.complete_registration()


if __name__ == "__main__":
    sys.exit(dsb.run("stranger", simulate))
