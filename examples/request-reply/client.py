"""An application in Python: asks the server in C, which sits on an ns-3 node, by UDP and then twice by TCP."""

from pathlib import Path

import dsb

with dsb.Network(Path(__file__).with_name("scenario.json"), name="client") as net:
    for request in (b"by datagram", b"by a new connection", b"by the same connection"):
        asked_at = net.now
        net.send("laptop", "server", request, transport="udp" if b"datagram" in request else "tcp")
        for reply in net.step():
            print(f"{reply.data.decode()} after {(reply.time - asked_at) / 1e6:.6f} ms")
