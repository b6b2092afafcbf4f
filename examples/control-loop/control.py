"""A control loop in SimPy over Wi-Fi. From 2 s to 4 s a download fills the access point's queue, and the commands wait.

The plant is unstable: left alone, its error grows e-fold in 100 ms. Something pushes it to and fro.
"""

import struct
from collections.abc import Generator
from pathlib import Path
from typing import Any

import simpy

import dsb.simpy

PERIOD = 0.01
error, force = 0.0, 0.0
worst: dict[int, float] = {}


def plant() -> Generator[Any, Any, None]:
    global error
    while True:
        push = 1 if env.now % 1 < 0.5 else -1
        error += PERIOD * (10 * error + force + push)
        worst[int(env.now)] = max(worst.get(int(env.now), 0), abs(error))
        net.send("plant", "controller", struct.pack("d", error))
        yield env.timeout(PERIOD)


def controller() -> Generator[Any, Any, None]:
    while True:
        reading = yield net.receive("controller")
        net.send("controller", "plant", struct.pack("d", -20 * struct.unpack("d", reading.data)[0]))


def actuator() -> Generator[Any, Any, None]:
    global force
    while True:
        command = yield net.receive("plant")
        (force,) = struct.unpack("d", command.data)


env = simpy.Environment()
with dsb.simpy.Network(env, Path(__file__).with_name("scenario.json"), name="control") as net:
    for process in (plant, controller, actuator):
        env.process(process())
    env.run(until=6)

for second, value in worst.items():
    print(f"second {second}: largest error {value:.3f}")
