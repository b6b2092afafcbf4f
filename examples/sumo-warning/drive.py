"""SUMO drives the cars, and dsb carries their radios' frames. Both step a tenth of a second at a time.

The first car makes an emergency stop and broadcasts a warning. A car that receives it brakes, and passes it on.
Run this file, or `dsb run` on its scenario. It needs Debian's package sumo.
"""

import random
import subprocess
import tempfile
from pathlib import Path

import dsb
import libsumo

STEP = 100_000_000  # Nanoseconds.
EMERGENCY = 25 * 10**9
SPEED = 30  # Metres a second.
HEADWAY = 2  # Seconds.


def start_sumo(folder: Path, cars: list[str]) -> None:
    """A straight road of one lane, which the cars enter one after another."""
    (folder / "road.nod.xml").write_text('<nodes><node id="a" x="0" y="0"/><node id="b" x="2000" y="0"/></nodes>')
    (folder / "road.edg.xml").write_text(f'<edges><edge id="road" from="a" to="b" speed="{SPEED}"/></edges>')
    offline = ["--xml-validation", "never"]
    subprocess.run(["netconvert", "-n", "road.nod.xml", "-e", "road.edg.xml", "-o", "road.net.xml", *offline],
                   cwd=folder, check=True, stdout=subprocess.DEVNULL)
    vehicles = "".join(f'<vehicle id="{car}" type="car" route="along" depart="{HEADWAY * place}" departSpeed="max"/>'
                       for place, car in enumerate(cars))
    (folder / "cars.rou.xml").write_text(
        f'<routes><vType id="car" sigma="0" speedDev="0"/><route id="along" edges="road"/>{vehicles}</routes>')
    libsumo.start(["sumo", "-n", str(folder / "road.net.xml"), "-r", str(folder / "cars.rou.xml"), *offline,
                   "--step-length", str(STEP / 1e9), "--no-step-log", "--no-warnings"])


def drive(net: dsb.Network) -> None:
    draw = random.Random(net.seed)
    phases = {car: draw.randrange(STEP) for car in net.hosts}  # Cars that all sent at once would drown each other out.
    warned: dict[str, int] = {}
    slowed: dict[str, int] = {}
    for car in net.hosts:
        net.switch_radio(car, False)

    for now in range(0, net.stop, STEP):
        libsumo.simulationStep()
        for car in libsumo.simulation.getDepartedIDList():
            net.switch_radio(car, True)
        for car in libsumo.vehicle.getIDList():
            net.move(car, *libsumo.vehicle.getPosition(car))
            if libsumo.vehicle.getSpeed(car) < SPEED - 1:
                slowed.setdefault(car, now)
        if now == EMERGENCY:
            libsumo.vehicle.setDecel(net.hosts[0], 9)
            libsumo.vehicle.setSpeed(net.hosts[0], 0)
            warned[net.hosts[0]] = now

        heard = []
        for car in sorted(warned, key=phases.__getitem__):
            heard += net.advance(now + phases[car])
            net.send(car, dsb.BROADCAST, b"brake", size=200)
        for message in heard + net.advance(now + STEP):
            if message.destination not in warned:
                warned[message.destination] = message.time
                libsumo.vehicle.setSpeed(message.destination, 0)

    def after_emergency(times: dict[str, int], car: str) -> str:
        return f"after {(times[car] - EMERGENCY) / 1e9:.3f} s" if car in times else "never"

    for car in net.hosts[1:]:
        print(f"{car}: warned {after_emergency(warned, car)}, slowed {after_emergency(slowed, car)}")


if __name__ == "__main__":
    with dsb.Network(Path(__file__).with_name("scenario.json"), name="traffic") as network:
        with tempfile.TemporaryDirectory() as scratch:
            start_sumo(Path(scratch), network.hosts)
            drive(network)
            libsumo.close()
