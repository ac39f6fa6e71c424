"""The panel board: from J2 of the ULX3S to a ready-made LVDS cable, with the panel's supplies."""

from . import parts, wiring
from .board import UNBUILT, Board
from .geometry import Point, slant
from .layout import BACK, Layout
from .netlist import GROUND, Chip, Part, far_net
from .pair import Pair
from .parts import capacitor, resistor
from .schematic import DOWN, LEFT, RIGHT, UP, Sheet
from .wiring import Json

LVDS_PIN_1 = (42.0, 45.85)
BURIED_PAIR = "lvds_a_d3"
"""It lies beyond link B on the ULX3S, and so crosses that link on the back."""
GATES = {
    "PANEL_PWM": ("BL_PWM", "BL_PWM"),
    "PANEL_EN": ("BL_EN", "BL_EN"),
    # The gateware raises no vled_en for a lamp, so the enable also supplies its inverter.
    "VLED_ON": ("BL_EN", "VLED_EN"),
}
"""OR gates, by output. They run from VDD, so the backlight gets nothing while VDD is off."""


def _plug_net(signal: str) -> str:
    rails = {"gnd": GROUND, "vled_gnd": GROUND, "vdd": "VDD", "vled": "VLED"}
    return rails.get(signal) or far_net(signal, "panel")


class PanelBoard(Board):
    name, host, width, lower_plane = "panel", "J2", 82.0, GROUND
    fiducials = ((17.4, 3.6), (72.6, 3.6), (72.6, 52.4))

    def __init__(self, data: Json) -> None:
        super().__init__(data, {})
        add = self.netlist.add
        self.jack = add(parts.JACK, "JACK", GROUND, GROUND)
        self.lvds = add(parts.LVDS_HEADER, *(_plug_net(pin["signal"]) for pin in data["pins"]))
        plug = (_plug_net(pin["signal"]) for pin in data["backlight_plug"])
        self.backlight = add(parts.BACKLIGHT_PLUG, *plug)
        self.edid = add(parts.EDID_HEADER, "VDD", "DDC_SCL", "DDC_SDA", GROUND)

        topics = ("network", "DDC", "pull-downs", "VDD switch", "backlight")
        circuits = {topic: wiring.circuit(data, topic) for topic in topics}
        self.ladders = {
            signal: self.netlist.ladder(circuit, signal, "panel")
            for circuit in circuits.values()
            for signal in circuit["signals"]
        }
        self.pairs = {signal: self.ladders[signal] for signal in circuits["network"]["signals"]}
        self.vdd = self.netlist.chip(circuits["VDD switch"], "panel")
        self.vled = self.netlist.chip(circuits["backlight"], "panel", {"vled_en": "VLED_ON"})
        self.gates = {
            output: (
                add(parts.OR_GATE, *inputs, GROUND, output, "VDD"),
                add(capacitor(100), "VDD", GROUND),
                add(resistor(10e3), output, GROUND),
            )
            for output, inputs in GATES.items()
        }

        self.fuse = add(parts.FUSE, "JACK", "FUSED")
        self.fet = add(parts.P_FET, "GATE", "+12V", "FUSED")
        # The FET's gate takes 12 V at most, so it gets half of the supply.
        self.divider = [add(resistor(10e3), *ends) for ends in (("+12V", "GATE"), ("GATE", GROUND))]
        self.clamp = add(parts.CLAMP, "+12V", GROUND)
        self.buck = add(parts.BUCK, "+3V3", "+12V", "+12V", GROUND, "SW", "BOOST")
        self.buck_input = [add(capacitor(nf), "+12V", GROUND) for nf in (10e3, 100)]
        self.boost = add(capacitor(100), "SW", "BOOST")
        self.inductor = add(parts.INDUCTOR, "SW", "+3V3")
        self.buck_output = [add(capacitor(22e3), "+3V3", GROUND) for _ in range(2)]
        self.lamps = {
            rail: (add(resistor(ohms), rail, f"LED_{rail}"), add(parts.LED, GROUND, f"LED_{rail}"))
            for rail, ohms in (("+3V3", 1e3), ("VDD", 1e3), ("VLED", 4.7e3))
        }
        rails = ("+12V", "+3V3", "VDD", "VLED", GROUND)
        self.test_points = {rail: add(parts.TEST_POINT, rail) for rail in rails}

    def pull(self, signal: str) -> Part:
        """The resistor that pulls a control signal up or down."""
        return self.ladders[signal].part(0)

    def draw(self, sheet: Sheet) -> None:
        sheet.note((40, 8), "LVDS networks", "They turn two 3.3 V outputs into an LVDS pair.")
        for index, (_, ladder) in enumerate(sorted(self.pairs.items())):
            sheet.ladder(ladder, (48 + 38 * (index // 5), 15 + 10.5 * (index % 5) // 1))
        sheet.note((124, 8), "To the panel", "The plugs of a ready-made cable, and the EDID wires.")
        sheet.put(self.lvds, (140, 23))
        sheet.put(self.backlight, (138, 40))
        sheet.put(self.edid, (155, 40))
        for index, signal in enumerate(("ddc_scl", "ddc_sda")):
            sheet.ladder(self.ladders[signal], (134 + 15 * index, 55))
        self._draw_input(sheet, 76)
        self._draw_gates(sheet)
        sheet.note((40, 88), "Load switches", "CT sets the rise, and QOD empties the rail.")
        self._draw_switch(sheet, self.vdd, (53, 98))
        pin = sheet.pin(self.vdd.part, 3)
        sheet.hang(self.pull("vdd_en"), (pin[0] - 3, pin[1]))
        self._draw_switch(sheet, self.vled, (83, 98))
        sheet.note((8, 42), "Test points and lamps")
        for index, point in enumerate(self.test_points.values()):
            sheet.put(point, (9 + 6 * index, 48), 0 if point.nets["1"] == GROUND else 180)
        for index, (rail, (limiter, led)) in enumerate(self.lamps.items()):
            sheet.name(rail, (10 + 8 * index, 55), UP)
            sheet.hang(led, sheet.hang(limiter, (10 + 8 * index, 55)), pin=2)
        sheet.flags([GROUND, "+12V", "+3V3"], (12, 94))

    def _draw_input(self, sheet: Sheet, y: int) -> None:
        sheet.note(
            (8, 68),
            "12 V input, and 3.3 V",
            "Q1 blocks a reversed supply. Above about 14 V, D1 conducts and F1 trips.",
        )
        sheet.put(self.jack, (12, y + 1))
        sheet.wire(sheet.pin(self.jack, 3), (16, y + 4))
        sheet.wire(sheet.pin(self.jack, 2), (16, y + 2))
        sheet.name(GROUND, (16, y + 4), DOWN)
        sheet.put(self.fet, (26, y + 1), 90)
        sheet.wire(sheet.pin(self.jack, 1), (17, y))
        sheet.wire(sheet.hang(self.fuse, (17, y), RIGHT), sheet.pin(self.fet, 3))
        gate = sheet.hang(self.divider[0], (33, y))
        sheet.wire(sheet.pin(self.fet, 1), gate)
        sheet.hang(self.divider[1], gate)
        for x, part in zip((38, 45, 50), [self.clamp, *self.buck_input], strict=True):
            sheet.hang(part, (x, y))
        sheet.name("+12V", (45, y - 1), UP)
        sheet.wire((45, y - 1), (45, y))
        sheet.put(self.buck, (61, y + 1))
        sheet.wire(sheet.pin(self.fet, 2), sheet.pin(self.buck, 3))
        sheet.wire(sheet.pin(self.buck, 2), (56, y))
        sheet.wire(sheet.pin(self.buck, 5), (74, y))
        sheet.wire(sheet.pin(self.buck, 6), (68, y + 3), sheet.hang(self.boost, (70, y)))
        sheet.wire(sheet.hang(self.inductor, (74, y), RIGHT), (85, y - 1))
        sheet.wire(sheet.pin(self.buck, 1), (66, y + 5), (78, y))
        sheet.name("+3V3", (85, y - 1), UP)
        for x, part in zip((80, 85), self.buck_output, strict=True):
            sheet.hang(part, (x, y))

    def _draw_gates(self, sheet: Sheet) -> None:
        sheet.note(
            (96, 68),
            "Interlock",
            "The gates run from VDD, so the backlight gets nothing while VDD is off.\n"
            "A lamp has no VLED_EN, so BL_EN also turns on the 12 V for its inverter.",
        )
        for index, (output, (gate, bypass, pull_down)) in enumerate(self.gates.items()):
            x = 106 + 20 * index
            sheet.put(gate, (x, 81))
            sheet.wire(sheet.pin(gate, 4), (x + 6, 82))
            sheet.name(output, (x + 6, 82), RIGHT)
            sheet.hang(pull_down, (x + 5, 82))
            sheet.put(bypass, (x + 8, 94))
        for index, signal in enumerate(("bl_pwm", "bl_en", "vled_en")):
            at = (106 + 20 * index, 93)
            sheet.name(signal.upper(), at, LEFT)
            sheet.wire(at, (at[0] + 1, at[1]))
            sheet.hang(self.pull(signal), (at[0] + 1, at[1]))

    def _draw_switch(self, sheet: Sheet, chip: Chip, at: Point) -> None:
        x, y = at
        sheet.put(chip.part, at)
        for pin, name, end in ((1, "VIN", x - 14), (6, "VOUT", x + 11)):
            sheet.wire(sheet.pin(chip.part, pin), (end, y - 3))
            sheet.name(chip.part.nets[str(pin)], (end, y - 3), UP)
            sheet.hang(chip.passives[name][0], (end, y - 2))
        sheet.wire(sheet.pin(chip.part, 5), (x + 6, y - 2))
        sheet.wire(sheet.pin(chip.part, 4), (x + 6, y + 2))
        sheet.hang(chip.passives["CT"][0], (x + 6, y + 2))
        sheet.wire(sheet.pin(chip.part, 3), (x - 8, y + 2))
        sheet.name(chip.part.nets["3"], (x - 8, y + 2), LEFT)

    def lay_out(self, layout: Layout) -> None:
        self._lay_pairs(layout)
        self._lay_input(layout)
        self._lay_buck(layout)
        self._lay_vdd(layout)
        self._lay_backlight(layout)
        self._lay_edid(layout)
        self._letter(layout)

    def _leave_header(self, layout: Layout, net: str) -> list[Point]:
        """A track's way out from the header's pad. The outer row passes between the inner pads."""
        pin = self.header.pad_of(net)
        x, y = layout.pad(self.header, pin)
        return [(x, y)] if pin % 2 else [(x, y), (x + 1.27, y - 1.27)]

    def _lay_pairs(self, layout: Layout) -> None:
        layout.place(self.lvds, LVDS_PIN_1, 180)
        for signal, ladder in self.pairs.items():
            pair = Pair(layout, ladder, self.header)
            if signal == BURIED_PAIR:
                pair.run(pair.x + 0.3)
                pair.dive(BACK)
            pair.run(22)
            pair.slant(layout.pad(self.lvds, self.lvds.pad_of(ladder.far[0]))[1] + 0.5)
            pair.end_at_rows(self.lvds)

    def _lay_input(self, layout: Layout) -> None:
        layout.place(self.jack, (68.8, 42), 90)
        layout.place(self.fuse, (64.3, 39.86), 90)
        layout.route(self.jack, 1, layout.pad(self.fuse, 1), width=1.6)
        layout.place(self.fet, (64.3, 34.4), 270)
        layout.pour("FUSED", [(62.6, 34.7), (66, 34.7), (66, 38.4), (62.6, 38.4)])
        gate = layout.pad(self.fet, 1)
        layout.place(self.divider[0], (67, gate[1] - 0.51), 270)
        layout.hang(self.divider[1], (68.2, gate[1]), 0)
        layout.route(self.fet, 1, layout.pad(self.divider[1], 1))
        layout.place(self.clamp, (75, 30.6))
        for dy in (-1.5, 1.5):
            layout.drop(self.clamp, 2, (77, 30.6 + dy), width=0.6)
        layout.place(self.test_points["+12V"], (68.6, 29.6))
        outline = [(58.3, 27.6), (63.9, 27.6), (63.9, 25.4), (65.45, 25.4), (65.45, 27.9)]
        outline += [(74.5, 27.9), (74.5, 32.7), (64.3, 32.7), (64.3, 34.35), (58.3, 34.35)]
        layout.pour("+12V", outline)

    def _lay_buck(self, layout: Layout) -> None:
        """The input capacitors lie across IN and GND, to keep the switched loop small."""
        layout.place(self.buck, (58, 34), 180)
        for part, y in zip(self.buck_input, (29.9, 31.7), strict=True):
            layout.place(part, (58, y), 180)
        layout.route(self.buck, 4, (56.86, 30.2), width=1.0)
        layout.route(self.buck_input[1], 2, (56.86, 31.7), width=0.5)
        for at in ((55.7, 31.7), (55.7, 32.5)):
            layout.track(GROUND, [(56.86, at[1]), at], 0.6)
            layout.via(GROUND, at)
        layout.served |= {(self.buck, "4"), (self.buck_input[1], "2")}
        layout.place(self.inductor, (51.5, 36), 270)
        layout.route(self.buck, 5, (53.5, 34), width=0.6)
        layout.track("SW", [(55.4, 33.8), (53.5, 33.8)], 1.0)
        layout.hang(self.boost, (55.4, 34), 270)
        layout.route(self.boost, 2, layout.pad(self.buck, 6), width=0.3)
        for part, x in zip(self.buck_output, (56.2, 58.5), strict=True):
            layout.place(part, (x, 38.6), 90)
        layout.route(self.buck, 1, (59.8, 34.95), (60.4, 35.55), (60.4, 39.6))
        outline = [(48.7, 36.7), (54.7, 36.7), (54.7, 38.9), (61.4, 38.9), (61.4, 48.6)]
        outline += [(54.3, 48.6), (54.3, 46.55), (58, 46.55), (58, 41.4), (48.7, 41.4)]
        layout.pour("+3V3", outline)
        layout.place(self.test_points["+3V3"], (59.7, 44.2))
        layout.place(self.test_points[GROUND], (66.4, 50.6))
        self._lay_lamp(layout, "+3V3", (60.6, 48.2))

    def _lay_lamp(self, layout: Layout, rail: str, at: Point) -> None:
        limiter, led = self.lamps[rail]
        layout.hang(limiter, at, 270)
        layout.place(led, (at[0], at[1] + 3.1), 90)
        layout.route(limiter, 2, layout.pad(led, 2))

    def _lay_vdd(self, layout: Layout) -> None:
        switch, passives = self.vdd.part, self.vdd.passives
        layout.place(switch, (54, 46), 180)
        layout.place(passives["VIN"][0], (57, 49), 270)
        layout.place(passives["VOUT"][0], (50, 49.4), 270)
        layout.hang(passives["CT"][0], (51.3, 45.05), 180)
        layout.route(switch, 4, (51.3, 45.05))
        layout.hang(self.pull("vdd_en"), (55.14, 43.7), 90)
        layout.route(switch, 3, (55.14, 43.7))
        layout.drop(switch, 3, (56.8, 45.05), width=0.2)
        layout.drop(switch, 2, (56.8, 46))
        path = self._leave_header(layout, "VDD_EN")
        path += [(8.2, path[-1][1]), (9, path[-1][1] + 0.8), (9, 47.5), (10.3, 48.8)]
        path += [(48, 48.8), (52.8, 44), (55.75, 44), (56.8, 45.05)]
        layout.track("VDD_EN", path, layer=BACK)
        outline = [(38.6, 44.9), (41.05, 44.9), (41.05, 42.9), (48.8, 42.9), (48.8, 45.7)]
        layout.pour("VDD", [*outline, (53.7, 45.7), (53.7, 49), (38.6, 49)])
        layout.place(self.test_points["VDD"], (46, 47.6))
        self._lay_lamp(layout, "VDD", (42, 48.6))
        layout.via("VDD", (47.9, 44.85))
        layout.track("VDD", [(47.9, 44.85), (47.9, 21.74), (54.14, 15.5), (54.14, 4.5)], 0.5, BACK)

    def _lay_backlight(self, layout: Layout) -> None:
        rows = zip(self.gates.values(), (6.5, 12.0, 17.5), strict=True)
        for (gate, bypass, pull_down), y in rows:
            layout.place(gate, (53, y))
            layout.hang(bypass, (55.7, y - 0.95), 0)
            layout.route(gate, 5, (55.7, y - 0.95), width=0.4)
            layout.drop(gate, 5, (54.1375, y - 2), width=0.4)
            layout.hang(pull_down, (58.6, y + 0.95), 270)
        pwm, enable, supply = (gate for gate, _, _ in self.gates.values())
        inputs = [("bl_pwm", pwm, 1, 36), ("bl_en", enable, 1, 41), ("vled_en", supply, 2, 45)]
        for signal, gate, pin, x in inputs:
            path, end = self._leave_header(layout, signal.upper()), layout.pad(gate, pin)
            if gate is supply:
                # It keeps its distance from the nearest pair.
                path += slant(path[-1], 8, 15.3)
            layout.track(signal.upper(), [*path, *slant(path[-1], x, end[1]), end])
            layout.hang(self.pull(signal), (49.2, end[1]), 270)
        for gate in (pwm, enable):
            layout.route(gate, 1, layout.pad(gate, 2))
        layout.route(enable, 2, (50.9, 12), (50.4, 12.5), (50.4, 16.05), (50.9, 16.55))
        layout.route(supply, 1, (50.9, 16.55))

        layout.place(self.backlight, (74, 21), 90)
        for gate, pin, x in ((pwm, 4, 62), (enable, 3, 61)):
            end = layout.pad(self.backlight, pin)
            layout.route(gate, 4, *slant(layout.pad(gate, 4), x, end[1]), end)
        switch, passives = self.vled.part, self.vled.passives
        layout.place(switch, (66, 25), 90)
        layout.drop(supply, 4, (59.9, 18.45), width=0.2)
        layout.track("VLED_ON", [(59.9, 18.45), (67.5875, 26.1375), (68.3, 26.1375)], layer=BACK)
        layout.drop(switch, 3, (68.3, 26.1375), width=0.2)
        layout.drop(switch, 2, (66, 27.35))
        layout.place(passives["VOUT"][0], (62.8, 23.7), 270)
        layout.place(passives["VIN"][0], (62.8, 27.3), 90)
        layout.hang(passives["CT"][0], (68.4, 23.8625), 0)
        layout.route(switch, 4, (68.4, 23.8625))
        outline = [(61.8, 18.1), (75.8, 18.1), (75.8, 22.7), (66.4, 22.7), (66.4, 24.6)]
        layout.pour("VLED", [*outline, (63.9, 24.6), (63.9, 23.4), (61.8, 23.4)])
        layout.place(self.test_points["VLED"], (68.6, 20.2))
        self._lay_lamp(layout, "VLED", (70.9, 22.3))

    def _lay_edid(self, layout: Layout) -> None:
        layout.place(self.edid, (22, 4.4), 90)
        y = 7.6
        for signal, pin, angle, via_x in (("ddc_scl", 2, 180, 22.0), ("ddc_sda", 3, 0, 29.1)):
            path, end = self._leave_header(layout, signal.upper()), layout.pad(self.edid, pin)
            path += [(end[0] - 1, path[-1][1]), (end[0], path[-1][1] - 1), end]
            layout.track(signal.upper(), path)
            layout.hang(self.pull(signal), (end[0], y), angle)
            layout.drop(self.pull(signal), 2, (via_x, y))
        layout.route(self.edid, 1, (22, y), (51.74, y), (54.14, 10), width=0.5, layer=BACK)

    def _letter(self, layout: Layout) -> None:
        for pin in range(1, 31):
            net = self.lvds.nets[str(pin)]
            name = net.removeprefix("PANEL_").replace("_D", "").replace("_CLK", "C")
            name = name.replace("_P", "+").replace("_N", "-")
            y = layout.pad(self.lvds, pin)[1]
            if pin % 2:
                layout.text(f"{pin} {name}", (43.5, y), -1)
            else:
                layout.text(f"{name} {pin}", (38.6, y), 1)
        layout.text("J3 LVDS", (41, 15.5))
        layout.text("VDD = 3.3 V", (41, 14.2))
        for pin, name in enumerate(("12 V", "12 V", "EN", "PWM", "GND", "GND"), 1):
            layout.text(f"{pin} {name}", (77.3, layout.pad(self.backlight, pin)[1]), -1)
        layout.text("J4 BACKLIGHT", (74.5, 7.8))
        for pin, name in enumerate(("VDD", "SCL", "SDA", "GND"), 1):
            layout.text(name, (layout.pad(self.edid, pin)[0], 1.9))
        layout.text("J5 EDID, 3.3 V", (31.6, 4.4), -1)
        layout.text("J1 12 V IN, CENTRE +", (74, 48))
        rails = {"12 V": (68.6, 31.4), "3.3 V": (59.7, 42.4), "VLED": (68.6, 18.4)}
        rails |= {"VDD": (46, 49.5), "GND": (66.4, 52.4)}
        rails |= {"3.3 V ON": (60.6, 54.2), "VDD ON": (42, 54.4), "VLED ON": (74.6, 25.4)}
        for words, at in rails.items():
            layout.text(words, at)
        layout.text("panelsmith panel board, rev A", (27.4, 50.2), size=1)
        layout.text(UNBUILT, (27.4, 52.2), size=1.5)
        layout.text("Meter the cable before any power", (27.4, 54.2))
        layout.text("TO ULX3S J2", (9, 26.6), -1, size=1.2)
        layout.text("both boards face up", (9, 28.3), -1)
