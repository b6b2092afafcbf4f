"""An application that talks at random, and whose every choice depends on all that it has heard, and in what order.

Usage: chatter.py step|advance HOST...     where the hosts are those of all applications
"""

import random
import sys
import zlib

import dsb

TICK = 1_000_000

with dsb.Network() as net:
    draw = random.Random(f"{net.seed} {net.name}")
    go_on = getattr(net, sys.argv[1])

    def talk(source):
        data = draw.randbytes(draw.choice([0, 8, 968]))
        transport = draw.choice(["udp", "tcp"])
        destination = draw.choice([host for host in sys.argv[2:] if host != source])
        net.send(source, destination, zlib.crc32(data).to_bytes(4, "big") + data, size=draw.choice([0, 0, 5000]),
                 transport=transport, report_loss=True)

    for tick in range(1, 31):
        for _ in range(3 if tick <= 12 else 0):
            talk(draw.choice(net.hosts))
        while net.now < tick * TICK:
            for message in go_on(tick * TICK):
                assert message.lost or zlib.crc32(message.data[4:]).to_bytes(4, "big") == message.data[:4]
                draw.seed(f"{draw.random()} {message}")
                if draw.random() < 0.7:
                    talk(message.source if message.lost else message.destination)
