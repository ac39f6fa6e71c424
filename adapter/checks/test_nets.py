"""The board's nets against KiCad's reading of the schematic, and against `wiring --json`."""

import re
from collections import Counter
from functools import cache

from script import outputs, symbols, wiring

from . import made

RAILS = {"ground": "GND", "board": "+3V3", "vdd": "VDD", "source": "+5V"}


@cache
def schematic(name):
    """Its groups of joined pins, and each part's value and footprint."""
    path = made.project(name) / f"{name}.kicad_sch"
    outputs.eeschema("netlist", path)
    components, nets = path.with_suffix(".net").read_text().split("(nets")
    pattern = r'\(comp \(ref "(.*?)"\)\s*\(value "(.*?)"\)\s*\(footprint "(.*?)"\)'
    nodes = (re.findall(r'\(ref "(.*?)"\) \(pin "(.*?)"\)', net) for net in nets.split("(net "))
    return {frozenset(net) for net in nodes if len(net) > 1}, set(re.findall(pattern, components))


def against_schematic(name, board):
    groups, parts = schematic(name)
    for group in groups ^ {frozenset(pads) for pads in made.nets(board).values()}:
        yield f"only one of the two joins {sorted(group)}"
    placed = {
        (part.GetReference(), part.GetValue(), part.GetFPID().GetUniStringLibId())
        for part in board.GetFootprints()
    }
    for part in parts ^ placed:
        yield f"only one of the two has {part}"


def passives_on(board, net):
    """For each resistor and capacitor on `net`, its value and its other net."""
    for part in board.GetFootprints():
        ends = [pad.GetNetname() for pad in part.Pads()]
        if part.GetReference()[0] in "RC" and net in ends:
            yield float(f"{made.value(part.GetValue()):.3g}"), ends[1 - ends.index(net)]


def against_wiring(board, data, plug, wires):
    """Follows each pair of the table from the ULX3S's pin to the plug's, past the listed parts."""

    def ends(wire):
        near = made.pad(board, *wire["header"].split())
        return near.GetNetname(), made.pad(board, plug, wire["pin"]).GetNetname()

    by_signal = {wire["signal"]: wire for wire in wires if wire.get("header")}
    for signal, wire in by_signal.items():
        stem, leg = signal[:-2], {"_p": 0, "_n": 1}.get(signal[-2:])
        if leg is None:
            continue
        circuit = next(each for each in data["circuits"] if stem in each["signals"])
        own, partner = ends(wire), ends(by_signal[stem + ("_n", "_p")[leg]])
        expected, side = [[], []], 0
        for stage in circuit["stages"]:
            ((shape, what),) = stage.items()
            part = what[0] if shape == "shunt" else what
            value = float(f"{part.get('ohms') or part['nanofarads'] * 1e-9:.3g}")
            if shape == "series":
                expected[0].append((value, own[1]))
                expected[1].append((value, own[0]))
                side = 1
            elif shape == "across":
                expected[side].append((value, partner[side]))
            elif what[1][leg]:
                expected[side].append((value, RAILS[what[1][leg]]))
        for net, listed in zip(own, expected, strict=True):
            if Counter(passives_on(board, net)) != Counter(listed):
                yield f"{signal} does not reach pin {wire['pin']} through {listed}"
    for wire in wires:
        rail = {"gnd": "GND", "vled_gnd": "GND", "vdd": "VDD", "vled": "/VLED"}.get(wire["signal"])
        if rail and made.pad(board, plug, wire["pin"]).GetNetname() != rail:
            yield f"pin {wire['pin']} is not {rail}"


def header_against_wiring(board, data, name):
    """Pins that `wiring` leaves unused must be open, apart from the ULX3S's ground and 3.3 V."""
    signals = wiring.header(data, name)
    for pin in range(1, 41):
        allowed = [f"/{signals[pin].upper()}"] if pin in signals else [""]
        allowed += ["GND"] * (pin in (3, 4, 21, 22, 37, 38))
        allowed += ["+3V3"] * (name == "J1" and pin in (1, 2, 19, 20))
        if made.pad(board, name, pin).GetNetname() not in allowed:
            yield f"{name} {pin} is not {allowed}"


def exchange(board, reference, *numbers):
    first, second = (made.pad(board, reference, number) for number in numbers)
    codes = first.GetNetCode(), second.GetNetCode()
    first.SetNetCode(codes[1])
    second.SetNetCode(codes[0])
    return board


def pin_names(symbol):
    return {number: pin.name for number, pin in symbols.pins(symbol).items()}


class Nets(made.Check):
    def test_each_board_is_its_schematic(self):
        for name in made.BOARDS:
            self.clean(against_schematic(name, made.pcb(name)))
        crossed = exchange(made.pcb("input"), "J2", 15, 16)
        self.caught(against_schematic("input", crossed), "('J2', '15')")

    def test_the_panel_board_is_the_wiring_of_each_lvds_panel(self):
        board = made.pcb("panel")
        panels = [wiring.read(name, "") for name in ("B141PW01-V3", "B140RW01-V0", "B140RTN02.1")]
        for data in [made.data(), wiring.read(options="--links 1"), *panels]:
            self.clean(against_wiring(board, data, "J3", data["pins"]))
            self.clean(against_wiring(board, data, "J4", data["backlight_plug"]))
        data = made.data()
        self.clean(header_against_wiring(board, data, "J2"))
        crossed = exchange(board, "J3", 7, 9)
        self.caught(against_wiring(crossed, data, "J3", data["pins"]), "lvds_a_d0_n does not reach")
        self.caught(header_against_wiring(exchange(board, "J2", 35, 36), data, "J2"), "J2 35")

    def test_the_input_board_is_the_wiring_of_a_dvi_source(self):
        board, data = made.pcb("input"), made.data()
        self.clean(against_wiring(board, data, "J2", data["source"]["pins"]))
        self.clean(header_against_wiring(board, data, "J1"))
        next(part for part in board.GetFootprints() if part.GetValue() == "51R").SetValue("75R")
        self.caught(against_wiring(board, data, "J2", data["source"]["pins"]), "does not reach")

    def test_each_chips_pins_agree_with_a_second_source(self):
        library = {"PCA9306DCTR": "Interface:PCA9306"}
        for chip in (each["chip"] for each in made.data()["circuits"] if each["chip"]):
            listed = {str(n): pin["name"] for n, pin in enumerate(chip["pins"], 1)}
            self.assertEqual(
                listed, pin_names(library.get(chip["part"], f"adapter:{chip['part'][:-1]}"))
            )
        switch = pin_names("Power_Management:TPS22917DBV")
        self.assertEqual(pin_names("adapter:TPS22918DBV"), switch)
        self.assertEqual(pin_names("adapter:TPS22810DBV"), switch | {"3": "EN"})
        # The other package's symbol is the trap that this comparison is for.
        self.assertEqual(pin_names("Power_Management:TPS22810DRV")["1"], "VOUT")
        for own, other in (
            ("adapter:74LVC1G32", "74xGxx:74LVC1G32"),
            ("adapter:TPD4E05U06", "Power_Protection:TPD4EUSB30"),
        ):
            fixed = [
                {
                    n: name if name in ("GND", "VCC", "NC") else ""
                    for n, name in pin_names(s).items()
                }
                for s in (own, other)
            ]
            self.assertEqual(*fixed)
