"""An application that moves, switches and talks at random, and whose every choice depends on all that it has heard.

Usage: roamer.py step|advance HOST...     where the hosts are those of all applications
"""

import random
import sys

import dsb

TICK = 5_000_000

with dsb.Network() as net:
    draw = random.Random(f"{net.seed} {net.name}")

    def act(host):
        choice = draw.random()
        if choice < 0.25:
            net.move(host, draw.uniform(0, 150), draw.uniform(0, 15))
        elif choice < 0.45:
            net.switch_radio(host, draw.random() < 0.8)
        elif choice < 0.7:
            net.send(host, dsb.BROADCAST, draw.randbytes(20), report_loss=True)
        else:
            net.send(host, draw.choice([other for other in sys.argv[2:] if other != host]), draw.randbytes(300),
                     transport=draw.choice(["udp", "tcp"]), report_loss=True)

    for tick in range(1, 21):
        for _ in range(4):
            act(draw.choice(net.hosts))
        while net.now < tick * TICK:
            for message in getattr(net, sys.argv[1])(tick * TICK):
                draw.seed(f"{draw.random()} {message}")
                if draw.random() < 0.3:
                    act(message.source if message.lost else message.destination)
