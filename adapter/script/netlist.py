"""Parts and their nets, and how the circuits of `wiring --json` become them."""

import itertools
import uuid
from collections.abc import Mapping
from dataclasses import dataclass

from . import parts
from .parts import Kind
from .wiring import Json

GROUND = "GND"
RAILS = {
    "ground": GROUND,
    "board": "+3V3",
    "vdd_supply": "+3V3",
    "vled_supply": "+12V",
    "source": "+5V",
    "vdd": "VDD",
    "vled": "VLED",
}
POWER_NETS = {GROUND, "+3V3", "+5V", "+12V", "VDD"}
"""The nets that have a power symbol, and so a global name."""


def stable_id(name: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, name))


@dataclass(frozen=True, eq=False)
class Part:
    reference: str
    kind: Kind
    nets: dict[str, str]
    """By pad. A pad that is not listed is open."""

    def pad_of(self, net: str) -> int:
        return next(int(pad) for pad, own in self.nets.items() if own == net)


@dataclass(frozen=True)
class Stage:
    """A step of a ladder: `series`, `across` or `shunt`, with its part on each leg that has one."""

    shape: str
    parts: dict[int, Part]


@dataclass(frozen=True)
class Ladder:
    """The passive parts on one wire or pair, from the FPGA outwards. The P leg is the first."""

    near: list[str]
    stages: list[Stage]
    far: list[str]

    def part(self, stage: int) -> Part:
        return self.stages[stage].parts[0]


@dataclass(frozen=True)
class Chip:
    part: Part
    passives: dict[str, list[Part]]
    """By the name of the pin that they hang on."""


def far_net(signal: str, end: str) -> str:
    """The net of `signal` beyond its circuit, at the `end` called panel or source."""
    return f"{end}_{signal.partition('_')[2]}".upper()


class Netlist:
    def __init__(self) -> None:
        self.parts: list[Part] = []

    def add(self, kind: Kind, *nets: str | None, reference: str = "") -> Part:
        """A part with these nets on its pads, from pad 1."""
        taken = {part.reference for part in self.parts}
        names = (f"{kind.prefix}{number}" for number in itertools.count(1))
        reference = reference or next(name for name in names if name not in taken)
        part = Part(reference, kind, {str(pad): net for pad, net in enumerate(nets, 1) if net})
        self.parts.append(part)
        return part

    def ladder(self, circuit: Json, signal: str, end: str, rail: str | None = None) -> Ladder:
        """One copy of the circuit, without its chip. Its far end may be a `rail`."""
        legs = [f"{signal}_p", f"{signal}_n"] if circuit["pair"] else [signal]
        nets = near = [leg.upper() for leg in legs]
        far = [rail or far_net(leg, end) for leg in legs]
        stages = []
        for stage in circuit["stages"]:
            ((shape, value),) = stage.items()
            if shape == "shunt":
                kind, rails = parts.passive(value[0]), enumerate(value[1])
                made = {leg: self.add(kind, nets[leg], RAILS[to]) for leg, to in rails if to}
            elif shape == "across":
                made = {0: self.add(parts.passive(value), *nets)}
            elif nets is far:
                raise ValueError(f"{circuit['topic']} has two stages in series; one is supported")
            elif shape == "series":
                ends = enumerate(zip(near, far, strict=True))
                made = {leg: self.add(parts.passive(value), *both) for leg, both in ends}
                nets = far
            else:
                nets = far
                continue
            stages.append(Stage(shape, made))
        return Ladder(near, stages, nets)

    def chip(self, circuit: Json, end: str, instead: Mapping[str, str] | None = None) -> Chip:
        """The circuit's chip. `instead` names nets that stand in for signals of the FPGA."""
        pins = circuit["chip"]["pins"]
        stem = circuit["signals"][0].partition("_")[0]

        def net(pin: Json) -> str:
            match pin["joins"]:
                case {"rail": str(rail)}:
                    return RAILS[rail]
                case {"near": str(signal)}:
                    return (instead or {}).get(signal, signal.upper())
                case {"far": str(signal)}:
                    return far_net(signal, end)
                case {"pin": int(number)}:
                    return net(pins[number - 1])
            return f"{stem}_{pin['name']}".upper()

        part = self.add(parts.CHIPS[circuit["chip"]["part"]], *map(net, pins))
        passives = {
            pin["name"]: [
                self.add(parts.passive(value), net(pin), RAILS[rail])
                for value, rail in pin["parts"]
            ]
            for pin in pins
        }
        return Chip(part, passives)
