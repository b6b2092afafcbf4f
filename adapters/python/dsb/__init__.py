"""Sends messages over a simulated network, runs scenarios and sweeps, and joins a simulator to a dsb federation.

An application uses a Network, and has no packets.
A federate reads: construct, register, complete registration, loop, finish.
Times are integer nanoseconds. A packet is a dictionary of protocols, each a dictionary of items:
``packet["ipv4"]["ttl"]``.
"""

from ._abi import NEVER, Error
from ._federate import Arrival, Federate, Window, run
from ._network import BROADCAST, Message, Network, simulate
from ._registration import Packet, Protocol, Value
from ._report import Counter, Report
from ._scenario import Flow, Link, LinkState, Node, Pattern, Subnet
from ._sweep import Sweep, sweep

__all__ = ["BROADCAST", "NEVER", "Arrival", "Counter", "Error", "Federate", "Flow", "Link", "LinkState", "Message",
           "Network", "Node", "Packet", "Pattern", "Protocol", "Report", "Subnet", "Sweep", "Value", "Window", "run",
           "simulate", "sweep"]
