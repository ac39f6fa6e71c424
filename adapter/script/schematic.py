"""A schematic sheet, written as text. Coordinates are steps of the 2.54 mm grid."""

from collections import Counter
from itertools import pairwise

from . import symbols
from .geometry import Point, to_segment, turned
from .netlist import GROUND, POWER_NETS, Ladder, Part, stable_id
from .symbols import GRID

LEFT, RIGHT, UP, DOWN = (-1, 0), (1, 0), (0, -1), (0, 1)
STROKE = "(stroke (width 0) (type default) (color 0 0 0 0))"
LETTER = 0.48
"""The width of a character."""


def _at(point: Point) -> str:
    return f"{point[0] * GRID:.3f} {point[1] * GRID:.3f}"


class Sheet:
    def __init__(self, title: str, comments: list[str]) -> None:
        self.title, self.comments = title, comments
        self.items: list[str] = []
        self.instances: list[str] = []
        self.used: set[str] = set()
        self.wires: list[tuple[Point, Point]] = []
        self.pins: dict[tuple[Part, str], tuple[Point, Point]] = {}
        """The end of each pin, and the way in which it points."""

    def put(self, part: Part, at: Point, angle: int = 0, mirror: bool = False) -> None:
        def placed(point: Point) -> Point:
            x, y = turned(point, angle)
            return (-x if mirror else x), y

        pins = symbols.pins(part.kind.symbol)
        for number, pin in pins.items():
            x, y = placed((pin.x, -pin.y))
            self.pins[part, number] = (at[0] + x, at[1] + y), placed(turned(LEFT, pin.angle))
        ends = [self.pins[part, number] for number in pins]
        texts = (part.reference, part.kind.value)
        if all(way[1] for _, way in ends):
            clear = 0.7 if ends else 1.0
            rows = zip(texts, (-0.4, 0.4), strict=True)
            fields = [(at[0] + clear + LETTER * len(text) / 2, at[1] + dy) for text, dy in rows]
        elif len(ends) == 2:
            fields = [(at[0], at[1] - 1.6), (at[0], at[1] - 0.9)]
        else:
            top = min(end[1] - (0 if way == UP else 2.8) for end, way in ends)
            aside = 2.2 + LETTER * len(texts[1]) / 2 if any(way == UP for _, way in ends) else 0
            fields = [(at[0] - aside, top - 0.8), (at[0] - aside, top)]
        placing = f"(at {_at(at)} {angle}){' (mirror y)' if mirror else ''}"
        named = zip((*texts, part.kind.footprint), (*fields, None), strict=True)
        self._symbol(part.kind.symbol, placing, angle, list(named))

    def pin(self, part: Part, number: int) -> Point:
        return self.pins[part, str(number)][0]

    def wire(self, *points: Point) -> None:
        """Through the points, each reached first across and then up or down."""
        for a, b in pairwise(points):
            corner = (b[0], a[1])
            self.wires += [(p, q) for p, q in ((a, corner), (corner, b)) if p != q]

    def hang(self, part: Part, at: Point, way: Point = DOWN, pin: int = 1) -> Point:
        """Puts a small part beyond `at`, wired to it by `pin`. Returns its other end."""
        own = symbols.pins(part.kind.symbol)[str(pin)]
        angles = range(0, 360, 90)
        angle = next(a for a in angles if turned(turned(RIGHT, own.angle), a) == way)
        self.put(part, (at[0] + 2 * way[0], at[1] + 2 * way[1]), angle)
        self.wire(at, self.pin(part, pin))
        return self.pin(part, 3 - pin)

    def ladder(self, ladder: Ladder, at: Point) -> None:
        x, heights = at[0], [at[1] + 3 * leg for leg in range(len(ladder.near))]
        ends = [(x, y) for y in heights]
        for net, end in zip(ladder.near, ends, strict=True):
            self.name(net, end, LEFT)
        for stage in ladder.stages:
            for leg, part in stage.parts.items():
                if stage.shape == "series":
                    self.wire(ends[leg], (x, heights[leg]))
                    ends[leg] = self.hang(part, (x, heights[leg]), RIGHT)
                elif stage.shape == "across":
                    self.put(part, (x + 1, heights[0] + 1.5))
                    for pin, y in enumerate(heights, 1):
                        self.wire(self.pin(part, pin), (x + 1, y))
                else:
                    x += 4 * leg * (len(stage.parts) - 1)
                    if part.nets["2"] == GROUND:
                        self.put(part, (x + 1, heights[-1] + 2))
                    else:
                        self.put(part, (x + 1, heights[0] - 2), 180)
                    self.wire((x + 1, heights[leg]), self.pin(part, 1))
            x += 4
        if ladder.far is ladder.near:
            self.wire(ends[0], (x - 3, heights[0]))
            return
        for net, end in zip(ladder.far, ends, strict=True):
            self.wire(end, (x + 1, end[1]))
            self.name(net, (x + 1, end[1]), RIGHT)

    def name(self, net: str, at: Point, way: Point) -> None:
        """Names the wire that ends at `at`, with a power symbol or a label that points `way`."""
        turn = next(angle for angle in range(0, 360, 90) if turned(RIGHT, angle) == way)
        if net in POWER_NETS:
            reach = 1.3 + LETTER * len(net) / 2 if way[0] else 1.5
            angle = (turn + (90 if net == GROUND else 270)) % 360
            self._power(net, at, angle, (at[0] + way[0] * reach, at[1] + way[1] * reach))
        else:
            side = "left" if turn < 180 else "right"
            effects = f"(effects (font (size 1.27 1.27)) (justify {side} bottom))"
            self._item(f'label "{net}" (at {_at(at)} {turn}) {effects}')

    def flags(self, nets: list[str], at: Point) -> None:
        """Tells ERC that these nets are supplied."""
        for index, net in enumerate(nets):
            x, y = at[0], at[1] + 3 * index
            self._power("PWR_FLAG", (x, y), 0, (x, y - 1.5))
            self.wire((x, y), (x + 3, y))
            self.name(net, (x + 3, y), RIGHT)

    def note(self, at: Point, heading: str, text: str = "") -> None:
        for dy, size, words in ((0, "2 2) (thickness 0.35", heading), (1, "1.4 1.4", text)):
            effects = f"(effects (font (size {size})) (justify left top))"
            words = words.replace("\n", "\\n")
            if words:
                self._item(f'text "{words}" (at {_at((at[0], at[1] + 1.3 * dy))} 0) {effects}')

    def text(self) -> str:
        """The file. Pins that no wire reaches get their net's name, or a cross."""
        for (part, number), (end, way) in self.pins.items():
            if number not in part.nets:
                self._item(f"no_connect (at {_at(end)})")
            elif not any(to_segment(end, *wire) < 1e-6 for wire in self.wires):
                # On a connector, a power symbol must clear the labels of its neighbours.
                crowded = part.kind.prefix == "J" and part.nets[number] in POWER_NETS
                beyond = (end[0] + way[0] * (7 if crowded else 1), end[1] + way[1])
                self.wire(end, beyond)
                self.name(part.nets[number], beyond, way)
        self._join()
        comments = "".join(f' (comment {n} "{text}")' for n, text in enumerate(self.comments, 1))
        return (
            f"(kicad_sch (version 20211123) (generator adapter) (uuid {stable_id(self.title)})\n"
            f'(paper "A3") (title_block (title "{self.title}") (rev "A"){comments})\n'
            f"(lib_symbols {''.join(map(symbols.embedded, sorted(self.used)))})\n"
            + "\n".join(self.items)
            + '\n(sheet_instances (path "/" (page "1")))\n'
            f"(symbol_instances {''.join(self.instances)}))\n"
        )

    def _join(self) -> None:
        """Cuts the wires wherever another ends on them, and dots each branch."""
        pins = [end for end, _ in self.pins.values()]
        stops = {*pins, *(end for wire in self.wires for end in wire)}
        pieces = {
            piece
            for wire in self.wires
            for piece in pairwise(sorted(p for p in stops if to_segment(p, *wire) < 1e-6))
        }
        for a, b in sorted(pieces):
            self._item(f"wire (pts (xy {_at(a)}) (xy {_at(b)})) {STROKE}")
        meetings = Counter([*pins, *(end for piece in pieces for end in piece)])
        for point in sorted(point for point, count in meetings.items() if count > 2):
            self._item(f"junction (at {_at(point)}) (diameter 0) (color 0 0 0 0)")

    def _power(self, name: str, at: Point, angle: int, text_at: Point) -> None:
        fields = [(f"#PWR{len(self.instances):03}", None), (name, text_at), ("", None)]
        self._symbol(f"power:{name}", f"(at {_at(at)} {angle})", angle, fields)

    def _symbol(
        self, symbol: str, placing: str, angle: int, fields: list[tuple[str, Point | None]]
    ) -> None:
        """`fields` are the reference, the value and the footprint, each with its place if shown."""
        self.used.add(symbol)
        identity = stable_id(fields[0][0])
        text, instance = "", ""
        keys = ("Reference", "Value", "Footprint")
        for number, (key, (value, at)) in enumerate(zip(keys, fields, strict=True)):
            text += f'\n(property "{key}" "{value}" (id {number})'
            text += f" (at {_at(at or (0, 0))} {angle % 180})"
            text += f" (effects (font (size 1.27 1.27)){'' if at else ' hide'}))"
            instance += f' ({key.lower()} "{value}")'
        self.items.append(
            f'(symbol (lib_id "{symbol}") {placing} (unit 1) (in_bom yes) (on_board yes)'
            f" (uuid {identity}){text})"
        )
        self.instances.append(f'\n(path "/{identity}" (unit 1){instance})')

    def _item(self, text: str) -> None:
        self.items.append(f"({text} (uuid {stable_id(text)}))")
