"""What the two adapters share."""

from abc import ABC, abstractmethod

from . import parts, wiring
from .geometry import Point
from .layout import Layout
from .netlist import GROUND, Ladder, Netlist
from .schematic import Sheet
from .wiring import Json

HEIGHT = 56.0
HEADER_GROUNDS = (3, 4, 21, 22, 37, 38)
"""On both of the ULX3S's headers. Pins 39 and 40 stay open, since on J2 they carry 5 V."""
HEADER_PIN_1 = (6.58, 52.13)
"""This puts the header's face level with the left edge, and its middle at the board's."""
HOLE_INSET = 3.6
UNBUILT = "UNBUILT DESIGN"


class Board(ABC):
    name: str
    host: str
    """The ULX3S's header that it fits. Its own header has the same name."""
    width: float
    lower_plane: str
    fiducials: tuple[Point, ...]
    pairs: dict[str, Ladder]

    def __init__(self, data: Json, supplies: dict[int, str]) -> None:
        self.netlist = Netlist()
        signals = {pin: signal.upper() for pin, signal in wiring.header(data, self.host).items()}
        nets = signals | supplies | dict.fromkeys(HEADER_GROUNDS, GROUND)
        pads = (nets.get(pin) for pin in range(1, 41))
        self.header = self.netlist.add(parts.HOST_HEADER, *pads, reference=self.host)
        self.holes = [self.netlist.add(parts.HOLE) for _ in range(4)]
        self.marks = [self.netlist.add(parts.FIDUCIAL) for _ in self.fiducials]

    @abstractmethod
    def draw(self, sheet: Sheet) -> None: ...

    @abstractmethod
    def lay_out(self, layout: Layout) -> None: ...

    def schematic(self) -> str:
        sheet = Sheet(
            f"panelsmith {self.name} board, for {self.host} of a ULX3S",
            [f"{UNBUILT}: checked by program, and never tried on hardware"],
        )
        sheet.note((8, 8), f"To {self.host} of the ULX3S", "Both boards lie face up.")
        sheet.put(self.header, (20, 25))
        for index, part in enumerate(self.holes + self.marks):
            sheet.put(part, (9 + 6 * index, 109))
        self.draw(sheet)
        return sheet.text()

    def layout(self) -> Layout:
        layout = Layout(self.width, HEIGHT)
        layout.place(self.header, HEADER_PIN_1, 180)
        xs, ys = (12.0, self.width - HOLE_INSET), (HOLE_INSET, HEIGHT - HOLE_INSET)
        for hole, at in zip(self.holes, [(x, y) for x in xs for y in ys], strict=True):
            layout.place(hole, at)
        for mark, at in zip(self.marks, self.fiducials, strict=True):
            layout.place(mark, at)
        for pin, y in ((1, 54.6), (2, 54.6), (39, 1.4), (40, 1.4)):
            layout.text(str(pin), (layout.pad(self.header, pin)[0], y))
        for pin in range(3, 39, 2):
            names = [self.header.nets.get(str(own), "-") for own in (pin, pin + 1)]
            at = (8.4, layout.pad(self.header, pin)[1])
            if names != ["-", "-"] and 7 < at[1] < HEIGHT - 7:
                layout.text_on_back(f"{pin} {names[0]}, {pin + 1} {names[1]}", at, -1)
        layout.text_on_back(f"{UNBUILT}. THIS SIDE DOWN", (self.width / 2 + 4, 52.4), size=1)
        self.lay_out(layout)
        # The parts on the pairs lie too close for references. The assembly drawing has them.
        stages = [stage for ladder in self.pairs.values() for stage in ladder.stages]
        dense = {part for stage in stages for part in stage.parts.values()}
        named = [part for part in self.netlist.parts if part.kind.prefix in "UQDFLCR"]
        named.sort(key=lambda part: part.kind.prefix in "CR")
        layout.finish(self.lower_plane, [part for part in named if part not in dense])
        return layout
