"""A 100 ohm pair, drawn from left to right with its P leg above its N leg."""

import math

from .geometry import Point, length, meander
from .layout import FRONT, TRACK, Layout
from .netlist import Ladder, Part, Stage

GAP = 0.15
"""With 0.2 mm tracks, 0.21 mm above a plane in FR-4 of permittivity 4.4, this makes 100 ohm."""
COUPLED = (TRACK + GAP) / 2
APART = 0.51
"""From the middle to a leg, at the two pads of an 0402 part that lies across the pair."""
ALONGSIDE = 0.78
"""From the middle to a part beside a leg. Two such parts fit between pairs 2.54 mm apart."""
SIDES = (-1, 1)
MEANDER_ROOM = 4.3


class Pair:
    def __init__(self, layout: Layout, ladder: Ladder, header: Part) -> None:
        """Starts at the ULX3S's header, and runs through the ladder's parts."""
        self.layout, self.nets, self.layer = layout, ladder.near, FRONT
        p, n = (self._pad_on(header, net) for net in self.nets)
        # P comes from the outer row, between two pads of the inner one.
        self.legs = [[p, (p[0] + 1.27, p[1] - 1.27)], [n]]
        self.x, self.y, self.spread = n[0] + 1.3, n[1] - 1.27 + APART, APART
        self.legs[1].append((self.x - (n[1] - self.y - APART), n[1]))
        self.run(self.x)
        self._lengthen(1, length(self.legs[0]) - length(self.legs[1]))
        shapes = {"series": self._series, "across": self._across, "shunt": self._shunt}
        for stage in ladder.stages:
            shapes[stage.shape](stage)

    def run(self, x: float) -> None:
        """Straight on, to `x`."""
        self.x = x
        for leg, side in zip(self.legs, SIDES, strict=True):
            leg.append((x, self.y + side * self.spread))

    def space(self, spread: float) -> None:
        """Moves both legs to this distance from the middle."""
        step, self.spread = abs(spread - self.spread), spread
        self.run(self.x + step)

    def slant(self, y: float) -> None:
        """At 45 degrees, to the height `y`. Each leg is the outer one in one of the two bends."""
        mitre = math.copysign(self.spread * math.tan(math.pi / 8), y - self.y)
        end = self.x + abs(y - self.y)
        if end - self.x > 1e-3:
            for leg, side in zip(self.legs, SIDES, strict=True):
                leg[-1] = (self.x - side * mitre, self.y + side * self.spread)
                leg.append((end - side * mitre, y + side * self.spread))
        self.y = y
        self.run(end + 0.2)

    def dive(self, layer: int) -> None:
        """Changes layer, through a via in each leg."""
        self.space(0.4)
        for net, leg in zip(self.nets, self.legs, strict=True):
            self.layout.via(net, leg[-1])
        self._draw([leg[-1] for leg in self.legs])
        self.layer = layer
        self.space(COUPLED)

    def end_at_rows(self, header: Part) -> None:
        """Ends at a 2 mm header. N passes between two pads of the near row, to the far one."""
        p, n = (self._pad_on(header, net) for net in self.nets)
        self.run(p[0] - 1.6 - MEANDER_ROOM)
        self._lengthen(0, n[0] - p[0] + math.sqrt(2) - 1)
        self.space(0.5)
        self.legs[0].append(p)
        self.legs[1] += [(n[0] - 1, n[1] + 1), n]
        self.end()

    def end(self) -> None:
        self._draw([])

    def _pad_on(self, part: Part, net: str) -> Point:
        return self.layout.pad(part, part.pad_of(net))

    def _draw(self, restart: list[Point]) -> None:
        for net, leg in zip(self.nets, self.legs, strict=True):
            self.layout.track(net, leg, layer=self.layer)
        self.legs = [[start] for start in restart]

    def _lengthen(self, leg: int, extra: float) -> None:
        self.legs[leg] += meander(self.legs[leg][-1], extra, SIDES[leg])
        self.run(self.x + MEANDER_ROOM)

    def _series(self, stage: Stage) -> None:
        self.space(APART)
        self.run(self.x + 0.5)
        parts = list(stage.parts.values())
        for part, leg in zip(parts, self.legs, strict=True):
            self.layout.hang(part, leg[-1], 0)
        self._draw([self.layout.pad(part, 2) for part in parts])
        self.nets = [part.nets["2"] for part in parts]
        self.run(self.legs[0][0][0] + 0.5)

    def _across(self, stage: Stage) -> None:
        self.space(APART)
        self.run(self.x + 0.5)
        self.layout.hang(stage.parts[0], self.legs[0][-1], 270)
        self.run(self.x + 0.5)

    def _shunt(self, stage: Stage) -> None:
        """Both legs swing out to the parts' pads, so that neither has a stub."""
        self.space(APART)
        self.run(self.x + 0.5)
        for leg, part in stage.parts.items():
            self.layout.hang(part, (self.x, self.y + SIDES[leg] * ALONGSIDE), 0)
            x, y = self.layout.pad(part, 2)
            self.layout.drop(part, 2, (x + 0.75, y))
        self.space(COUPLED)
        self.run(self.x + 2.0)
