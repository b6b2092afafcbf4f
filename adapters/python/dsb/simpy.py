"""Puts a SimPy environment on the simulated network.

    import dsb.simpy
    with dsb.simpy.Network(env, "scenario.json") as net:
        ...  # In a process: net.send("a", "b", data), and message = yield net.receive("b")
        env.run()
"""

from typing import Any

import simpy
from simpy.core import StopSimulation

from . import _network
from ._abi import NEVER
from ._network_abi import Scenario

__all__ = ["Network"]


class Network(_network.Network):
    """A dsb.Network that `env` steps. `unit` is the nanoseconds in one unit of its time: a second, unless given.

    The other arguments are those of dsb.Network. env.run() returns at the scenario's stop time, at the latest.
    """

    def __init__(self, env: simpy.Environment, scenario: Scenario | None = None, *, unit: int = 10**9,
                 **arguments: Any) -> None:
        if unit <= 0:
            raise ValueError(f"unit is the nanoseconds in one unit of the environment's time, not {unit!r}")
        super().__init__(scenario, **arguments)
        self._env = env
        self._unit = unit
        self._inboxes: dict[str, simpy.Store] = {}
        self._own_hosts = set(self.hosts)
        self._step_alone = env.step
        env.step = self._step_together
        self.advance(self._nanoseconds(env.now))

    def receive(self, host: str) -> simpy.Event:
        """An event whose value is the host's next Message: one sent to it, or one of its own that is `lost`."""
        if host not in self._own_hosts:
            raise ValueError(f"{host!r} is no host of application {self.name!r}")
        return self._inbox(host).get()

    def _inbox(self, host: str) -> simpy.Store:
        if host not in self._inboxes:
            self._inboxes[host] = simpy.Store(self._env)
        return self._inboxes[host]

    def _nanoseconds(self, time: float) -> int:
        return NEVER if time * self._unit >= NEVER else int(round(time * self._unit))

    def _step_together(self) -> None:
        """Lets the network catch up with the environment's next event, unless a message comes first."""
        until = self._nanoseconds(self._env.peek())
        if self._handle.pointer is not None and until > self.now:
            if messages := self.step(until):
                arrival = self._env.timeout(max(0, self.now / self._unit - self._env.now), messages)
                arrival.callbacks.append(self._deliver)
        if self._handle.pointer is not None and self.over and self.stop != NEVER:
            raise StopSimulation(None)
        self._step_alone()

    def _deliver(self, arrival: simpy.Event) -> None:
        for message in arrival.value:
            self._inbox(message.source if message.lost else message.destination).put(message)
