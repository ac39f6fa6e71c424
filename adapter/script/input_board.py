"""The input board: from an HDMI socket to J1 of the ULX3S."""

from . import parts, wiring
from .board import UNBUILT, Board
from .geometry import slant
from .layout import BACK, Layout
from .netlist import GROUND, Part, far_net
from .pair import COUPLED, Pair
from .parts import capacitor
from .schematic import DOWN, RIGHT, UP, Sheet
from .wiring import Json

HEADER_SUPPLY = (1, 2, 19, 20)
SOCKET = (43.0, 19.08)
"""This centres its four pairs on the header's, and puts its front over the right edge."""
SLOW_LINES = ("rom_scl", "rom_sda", "source_5v", "source_hpd")


class InputBoard(Board):
    name, host, width, lower_plane = "input", "J1", 46.5, "+3V3"
    fiducials = ((18, 52.4), (37, 52.4), (37, 7.6))

    def __init__(self, data: Json) -> None:
        super().__init__(data, dict.fromkeys(HEADER_SUPPLY, "+3V3"))
        add = self.netlist.add
        topics = ("TMDS", "source DDC", "5 V sense", "source HPD")
        circuits = {topic: wiring.circuit(data, topic) for topic in topics}
        # The sense divider's far end is the rail that also biases the level shifter.
        far = {"source_5v": "+5V"}
        self.ladders = {
            signal: self.netlist.ladder(circuit, signal, "hdmi", far.get(signal))
            for circuit in circuits.values()
            for signal in circuit["signals"]
        }
        self.pairs = {signal: self.ladders[signal] for signal in circuits["TMDS"]["signals"]}
        self.shifter = self.netlist.chip(circuits["source DDC"], "hdmi")
        others: dict[str, str | None] = {"gnd": GROUND, "nc": None, **far}
        signals = (pin["signal"] for pin in data["source"]["pins"])
        self.socket = add(parts.HDMI, *(others.get(s, far_net(s, "hdmi")) for s in signals))
        self.socket.nets["SH"] = GROUND
        self.guards = {
            ("dvi_d2", "dvi_d1"): self._guard("dvi_d2", "dvi_d1"),
            ("dvi_d0", "dvi_clk"): self._guard("dvi_d0", "dvi_clk"),
            SLOW_LINES: self._guard(*SLOW_LINES),
        }
        self.bypass = [add(capacitor(nf), "+3V3", GROUND) for nf in (100, 100, 100, 1e3)]

    def _guard(self, *signals: str) -> Part:
        """ESD diodes on four wires, each of which runs through two pads."""
        a, b, c, d = (net for signal in signals for net in self.ladders[signal].far)
        return self.netlist.add(parts.ESD, a, b, GROUND, c, d, d, c, GROUND, b, a)

    def draw(self, sheet: Sheet) -> None:
        sheet.note(
            (40, 8),
            "TMDS",
            "From the socket inwards: termination, coupling, and a bias that suits the FPGA.",
        )
        for index, signal in enumerate(("dvi_d2", "dvi_d1", "dvi_d0", "dvi_clk")):
            sheet.ladder(self.ladders[signal], (48, 20 + 16 * index))
        sheet.note((92, 8), "ESD protection", "It lies next to the socket.")
        for index, guard in enumerate(self.guards.values()):
            sheet.put(guard, (104, 22 + 20 * index))
        sheet.note((128, 8), "From the computer")
        sheet.put(self.socket, (142, 30))
        for x in range(140, 146):
            sheet.wire((142, 42), (x, 41))
        sheet.wire((142, 42), (142, 43))
        sheet.name(GROUND, (142, 43), DOWN)
        sheet.note(
            (40, 80),
            "DDC level shifter",
            "The 200k holds EN one threshold above 3.3 V. Without it, the FPGA would get over 4 V.",
        )
        shifter, (x, y) = self.shifter.part, (70, 98)
        sheet.put(shifter, (x, y))
        for signal, pins, reach in (("rom_scl", (3, 6), 9), ("rom_sda", (4, 5), 14)):
            ladder = self.ladders[signal]
            for stage, (pin, way) in enumerate(zip(pins, (-1, 1), strict=True)):
                height = sheet.pin(shifter, pin)[1]
                column = x + way * (reach + 4 * (way > 0))
                sheet.wire(sheet.pin(shifter, pin), (x + way * 21, height))
                sheet.name(shifter.nets[str(pin)], (x + way * 21, height), (way, 0))
                sheet.wire((column, height), (column, y - 1))
                sheet.hang(ladder.part(stage), (column, y - 1), UP)
        bias, filter_ = self.shifter.passives["VREF2"]
        sheet.wire(sheet.pin(shifter, 8), (x + 5, y - 8))
        sheet.wire((x + 10, y - 8), sheet.pin(shifter, 7))
        sheet.hang(bias, (x + 5, y - 8), UP)
        sheet.hang(filter_, (x + 8, y - 8))
        sheet.name("ROM_VREF2", (x + 10, y - 8), RIGHT)
        sheet.note((104, 80), "5 V sense and hot plug", "The source's 5 V never meets the ULX3S's.")
        sheet.ladder(self.ladders["source_5v"], (112, 88))
        sheet.ladder(self.ladders["source_hpd"], (140, 88))
        sheet.note((8, 44), "Bypass", "The 3.3 V comes from the ULX3S.")
        for index, part in enumerate(self.bypass):
            sheet.put(part, (10 + 6 * index, 53))
        sheet.flags([GROUND, "+3V3", "+5V", "ROM_VREF2"], (12, 66))

    def lay_out(self, layout: Layout) -> None:
        layout.place(self.socket, SOCKET, 90)
        for pin in (2, 5, 8, 11, 17):
            x, y = layout.pad(self.socket, pin)
            layout.drop(self.socket, pin, (x + 1.6, y))
        self._lay_pairs(layout)
        self._lay_slow_lines(layout)
        self._lay_shifter(layout)
        places = ((23.6, 10.6), (23.6, 23.6), (20.6, 35.2), (11, 26))
        for part, at in zip(self.bypass, places, strict=True):
            layout.place(part, at)
        self._letter(layout)

    def _lay_pairs(self, layout: Layout) -> None:
        # The two guards are too wide to lie side by side.
        for (signals, guard), x in zip(self.guards.items(), (34.2, 32.2), strict=False):
            ladders = [self.ladders[signal] for signal in signals]
            pins = (self.socket.pad_of(ladder.far[0]) for ladder in ladders)
            heights = [layout.pad(self.socket, pin)[1] + 0.5 for pin in pins]
            middle = sum(heights) / 2
            layout.place(guard, (x, middle))
            layout.route(guard, 3, layout.pad(guard, 8), width=0.3)
            for pad, way in ((3, -1), (8, 1)):
                layout.drop(guard, pad, (x + way * 1.25, middle))
            for ladder, height in zip(ladders, heights, strict=True):
                pair = Pair(layout, ladder, self.header)
                pair.run(pair.x + 0.3)
                pair.slant(height)
                pair.run(x - 0.75)
                pair.space(0.25)
                for pad_x in (x - 0.385, x + 0.385, x + 0.675):
                    pair.run(pad_x)
                pair.space(COUPLED)
                pair.run(36.4)
                pair.space(0.5)
                pair.run(layout.pad(self.socket, 1)[0])
                pair.end()

    def _lay_slow_lines(self, layout: Layout) -> None:
        guard = self.guards[SLOW_LINES]
        layout.place(guard, (34.6, layout.pad(self.socket, 17)[1]))
        for pad, pin in enumerate(range(15, 20), 1):
            layout.route(guard, pad, layout.pad(guard, 11 - pad), layout.pad(self.socket, pin))
        layout.drop(guard, 3, (32.8, 22.33), width=0.2)
        layout.served.add((guard, "8"))
        scl = [(33.7, 21.33), (33.55, 21.18), (30.75, 21.18), (29, 22.93), (29, 37.6)]
        layout.route(guard, 1, *scl, (28.275, 38.325), (25.7, 38.325))
        sda = [(33.7, 21.83), (33.55, 21.68), (31.2, 21.68), (30, 22.88), (30, 37.7)]
        layout.route(guard, 2, *sda, (28.725, 38.975), (25.7, 38.975))

        sense, hot_plug = self.ladders["source_5v"], self.ladders["source_hpd"]
        layout.hang(sense.part(0), (27.9, 43), 270)
        layout.hang(sense.part(1), (29.1, 43), 0)
        five_volts = [(33.6, 22.83), (31.02, 25.41), (31.02, 42.5), (30.52, 43)]
        layout.route(guard, 4, *five_volts, layout.pad(sense.part(1), 2), width=0.3)
        layout.hang(hot_plug.part(0), (29.1, 46.5), 0)
        path = [(33.85, 23.33), (32.4, 24.78), (32.4, 45.5), (31.4, 46.5)]
        layout.route(guard, 5, *path, layout.pad(hot_plug.part(0), 2))
        for series, x, y in ((sense.part(1), 13.5, 43.0), (hot_plug.part(0), 12.5, 46.5)):
            via = (26.8, y)
            layout.drop(series, 1, via, width=0.2)
            pin = self.header.pad_of(series.nets["1"])
            bend = slant(layout.pad(self.header, pin), x, via[1])
            layout.route(self.header, pin, *bend, via, layer=BACK)

    def _lay_shifter(self, layout: Layout) -> None:
        shifter, scl, sda = self.shifter.part, self.ladders["rom_scl"], self.ladders["rom_sda"]
        layout.place(shifter, (24, 38))
        bias, filter_ = self.shifter.passives["VREF2"]
        layout.hang(filter_, (25.7, 35.2), 180)
        layout.hang(bias, (25.7, 33.8), 90)
        layout.route(bias, 1, layout.pad(shifter, 8), layout.pad(shifter, 7))
        layout.hang(sda.part(1), (30, 28.6), 0)
        layout.hang(scl.part(1), (29, 31), 180)
        layout.drop(scl.part(1), 2, (25.7, 31))
        layout.route(bias, 2, (25.7, 31), width=0.3)
        layout.via("+5V", (31.02, 31))
        layout.track("+5V", [(25.7, 31), (31.02, 31)], 0.3, BACK)
        layout.hang(scl.part(0), (18.6, 38.325), 90)
        layout.hang(sda.part(0), (19.8, 38.975), 270)
        outer, inner = layout.pad(self.header, 6), layout.pad(self.header, 5)
        between = (outer[0] + 1.27, outer[1] - 1.27)
        layout.route(shifter, 3, *slant(layout.pad(shifter, 3), 17, between[1]), between, outer)
        layout.route(shifter, 4, *slant(layout.pad(shifter, 4), 17.8, inner[1]), inner)

    def _letter(self, layout: Layout) -> None:
        layout.text("panelsmith input board, rev A", (27.4, 2.2), size=1)
        layout.text(UNBUILT, (27.4, 4.4), size=1.5)
        layout.text("TO ULX3S J1", (9, 28.8), -1, size=1.2)
        layout.text("both boards face up", (9, 30.5), -1)
        layout.text("3.3 V from the ULX3S", (9, 31.9), -1)
        layout.text("J2 HDMI IN", (40, 30), size=1)
        layout.text("1", (36.3, 13.4))
        pinout = ["1, 3: D2 +, -", "4, 6: D1 +, -", "7, 9: D0 +, -", "10, 12: CLK +, -"]
        for row, words in enumerate([*pinout, "15: SCL", "16: SDA", "18: 5 V in", "19: HPD"]):
            layout.text(words, (34.2, 32.2 + 1.4 * row), -1)
