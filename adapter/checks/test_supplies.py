"""The panel board's own netlist in ngspice, from its jack and its header to its plugs."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from script import wiring

from . import made


@dataclass(frozen=True)
class Datasheet:
    vdd_fall_ms: tuple[float, float]
    vdd_amps: float
    inrush_amps: float
    has_leds: bool


# All three want VDD, and VLED if they have it, to rise in 0.5 to 10 ms. Their timing figures are
# missing, so which row is VDD's fall is inferred.
PANELS = {
    "B140RW01-V0": Datasheet((0.5, 10), 0.454, 2.0, True),
    "B140RTN02.1": Datasheet((0, 10), 0.360, 2.0, True),
    "B141PW01-V3": Datasheet((0, 10), 0.433, 0.43, False),
}
RISE_MS = (0.5, 10)
# The gateware's order, with shorter waits: when each signal rises and falls, in ms.
SEQUENCE = {"vdd_en": (5, 80), "vled_en": (20, 60), "bl_pwm": (35, 50), "bl_en": (40, 45)}
OUTPUTS = {"vdd": ("J3", 1), "vled": ("J4", 1), "enable": ("J4", 3), "pwm": ("J4", 4)}
PASSIVE_OHMS = {"F": 0.1, "L": 0.03}


@dataclass(frozen=True)
class Corner:
    speed: float = 1
    """Of the switches, against their typical figures."""
    capacitance: float = 1
    """Ceramic capacitors of a microfarad or more lose up to 40% under their bias."""
    load: float = 1
    panel_farads: float = 10e-6
    """Assumed: no datasheet gives it."""


TYPICAL, FAST, SLOW = Corner(), Corner(1.3, 0.6, 1, 1e-6), Corner(0.8, 1.1, 0.001, 22e-6)


def node(pad):
    name = pad.GetNetname() or f"open_{pad.GetParent().GetReference()}_{pad.GetNumber()}"
    return "0" if name == "GND" else "n_" + re.sub(r"\W", "", name)


def simulate(board, bench, measures, corner=TYPICAL, volts=12):
    lines = [
        "board",
        f".param speed={corner.speed}",
        Path(__file__).with_name("models.cir").read_text(),
    ]
    for part in board.GetFootprints():
        reference, value = part.GetReference(), part.GetValue()
        pads = " ".join(map(node, sorted(part.Pads(), key=lambda pad: pad.GetNumber())))
        if reference[0] in "RC" and "_A_" not in pads and "_B_" not in pads:
            size = made.value(value)
            derated = reference[0] == "C" and size >= 1e-6
            lines.append(f"{reference} {pads} {size * (corner.capacitance if derated else 1)}")
        elif reference[0] in PASSIVE_OHMS:
            lines.append(f"R{reference} {pads} {PASSIVE_OHMS[reference[0]]}")
        elif reference[0] in "UQD":
            lines.append(f"X{reference} {pads} {value}")
    lines += [f"Vjack {node(made.pad(board, 'J1', 1))} 0 PWL(0 0 1m {volts})"]
    lines += [f"V{name} {node(made.pad(board, *at))} {name} 0" for name, at in OUTPUTS.items()]
    lines += [bench, ".option rshunt=1e9 method=gear", ".tran 20u 100m uic"]
    lines += [f".meas tran {name} {how}" for name, how in measures.items()]
    deck = "\n".join([*lines, ".end\n"])
    command = ["ngspice", "--batch", "--no-spiceinit"]
    ended = subprocess.run(command, input=deck, capture_output=True, text=True)
    found = dict(re.findall(r"(?m)^(\w+)\s*=\s*([-\d.e+]+)", ended.stdout))
    assert measures.keys() <= found.keys(), ended.stdout + ended.stderr
    return {name: float(found[name]) for name in measures}


def driven(board, pins):
    """Drives each of the header's `pins` high between its two times."""
    return "\n".join(
        f"Vpin{pin} pin{pin} 0 PULSE(0 3.3 {on}m 1u 1u {off - on}m 1)\n"
        f"Rpin{pin} pin{pin} {node(made.pad(board, 'J2', pin))} 30"
        for pin, (on, off) in pins.items()
    )


def sequence(has_leds=True):
    pins = {signal: pin for pin, signal in wiring.header(made.data(), "J2").items()}
    return {pins[name]: times for name, times in SEQUENCE.items() if has_leds or name != "vled_en"}


def edges(board, panel, corner):
    """The rails' edges from 10% to 90%, and their levels, against the panel's datasheet."""
    sheet = PANELS[panel]
    bench = driven(board, sequence(sheet.has_leds))
    bench += f"\nRvdd vdd 0 {3.3 / sheet.vdd_amps / corner.load}\nRvled vled 0 {24 / corner.load}"
    bench += f"\nCvdd vdd inrush {corner.panel_farads}\nVinrush inrush 0 0"
    bench += f"\nCvled vled 0 {corner.panel_farads}\nRenable enable 0 10k\nRpwm pwm 0 10k"

    def edge(rail, start, end, way):
        return f"trig v({rail}) val={start} {way}=1 targ v({rail}) val={end} {way}=1"

    checks = {
        "vdd_rise": (edge("vdd", 0.33, 2.97, "rise"), [ms / 1e3 for ms in RISE_MS]),
        "vdd_fall": (edge("vdd", 2.97, 0.33, "fall"), [ms / 1e3 for ms in sheet.vdd_fall_ms]),
        "vdd_level": ("find v(vdd) at=44.9m", (3.0, 3.6)),
        "vdd_inrush": ("max i(Vinrush)", (0, sheet.inrush_amps)),
        "vled_rise": (edge("vled", 1.2, 10.8, "rise"), [ms / 1e3 for ms in RISE_MS]),
        "vled_level": ("find v(vled) at=44.9m", (10.8, 13.2)),
        # No datasheet limits VLED's fall. The gateware waits 210 ms for it, and this bench 20.
        "vled_left": ("find v(vled) at=80m", (-0.1, 1.2)),
        "enable_high": ("find v(enable) at=44m", (2.5, 3.6)),
        "pwm_high": ("find v(pwm) at=48m", (2.5, 3.6)),
        "enable_low": ("find v(enable) at=48m", (-0.1, 0.5)),
    }
    found = simulate(board, bench, {name: how for name, (how, _) in checks.items()}, corner)
    print(panel, corner, ", ".join(f"{name} {figure:.3g}" for name, figure in found.items()))
    for name, (_, (least, most)) in checks.items():
        if not least <= found[name] <= most:
            yield f"{panel}: {name} is {found[name]}, outside {least} to {most}"


def live_outputs(board, bench, volts=12):
    measures = {f"{name}_{end}": f"{end} v({name})" for name in OUTPUTS for end in ("min", "max")}
    for name, level in simulate(board, bench, measures, volts=volts).items():
        if abs(level) > 0.3:
            yield f"{name} is {level} V"


def mishaps(board):
    """In each of these, nothing may reach the plugs."""
    nets = {pin: made.pad(board, "J2", pin) for pin in range(23, 37)}
    exchanged = {pin + (1 if pin % 2 else -1): times for pin, times in sequence().items()}
    # On J1, all but the two pins that only reach inputs of the ESP32 are taken to be high.
    on_j1 = dict.fromkeys(range(29, 35), (5, 80))
    benches = {
        "absent": "",
        # An unconfigured ECP5 pulls down. This is the strongest pull-up that it has instead.
        "unconfigured": "\n".join(f"I{pin} 0 {node(nets[pin])} 150u" for pin in sequence()),
        "rows exchanged": driven(board, exchanged),
        "on J1": driven(board, on_j1),
    }
    for name, bench in benches.items():
        yield from (f"{name}: {fault}" for fault in live_outputs(board, bench))
    reversed_supply = live_outputs(board, driven(board, sequence()), -12)
    yield from (f"reversed: {fault}" for fault in reversed_supply)


def part_on(board, net, value):
    references = {reference for reference, _ in made.nets(board)[net]}
    parts = map(board.FindFootprintByReference, sorted(references))
    return next(part for part in parts if part.GetValue() == value)


class Supplies(made.Check):
    def test_both_rails_rise_and_fall_as_the_three_datasheets_ask(self):
        board = made.pcb("panel")
        for panel in PANELS:
            for corner in (FAST, SLOW):
                self.clean(edges(board, panel, corner))

    def test_a_wrong_capacitor_is_caught(self):
        board = made.pcb("panel")
        part_on(board, "/VLED_CT", "10nF").SetValue("1nF")
        part_on(board, "VDD", "100uF").SetValue("10uF")
        faults = list(edges(board, "B140RW01-V0", FAST))
        self.caught(faults, "vled_rise")
        self.caught(faults, "vdd_fall")

    def test_no_mishap_supplies_the_panel(self):
        self.clean(mishaps(made.pcb("panel")))

    def test_a_weak_pull_down_or_a_gate_that_is_always_supplied_is_caught(self):
        board = made.pcb("panel")
        part_on(board, "/VDD_EN", "2.2k").SetValue("100k")
        gate = part_on(board, "/VLED_ON", "SN74LVC1G32DBVR")
        gate.FindPadByNumber("5").SetNet(board.FindNet("+3V3"))
        faults = list(mishaps(board))
        self.caught(faults, "unconfigured: vdd_max")
        self.caught(faults, "rows exchanged: vled_max")
