"""A four-layer board under construction. Millimetres, from its top left corner."""

import math
import shutil
import tempfile
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import pcbnew

from .geometry import Box, Path, Point, inside, overlap, to_box, to_segment, turned
from .netlist import GROUND, POWER_NETS, Part, stable_id

FOOTPRINTS = "/usr/share/kicad/footprints"
FRONT, BACK = pcbnew.F_Cu, pcbnew.B_Cu
ORIGIN = 50.0
"""Where the board lies on KiCad's page."""
TRACK, CLEARANCE = 0.2, 0.15
VIA, VIA_DRILL = 0.6, 0.3
POUR_CLEARANCE = 0.5
"""Over twice the height above the plane, so that the outer pours leave the pairs at 100 ohm."""
STITCH_PITCH = 4


def _units(mm: float) -> int:
    return round(mm * 1e6)


def _point(at: Point) -> Any:
    return pcbnew.wxPoint(_units(at[0] + ORIGIN), _units(at[1] + ORIGIN))


def position(point: Any) -> Point:
    return round(point.x / 1e6 - ORIGIN, 6), round(point.y / 1e6 - ORIGIN, 6)


def _box(box: Any) -> Box:
    return (*position(box.GetOrigin()), *position(box.GetEnd()))


def _footprint(library: str, name: str) -> Any:
    # KiCad parses a whole library for each footprint, so it gets a library of one.
    with tempfile.TemporaryDirectory(".pretty") as alone:
        shutil.copy(f"{FOOTPRINTS}/{library}.pretty/{name}.kicad_mod", alone)
        return pcbnew.FootprintLoad(alone, name)


class Layout:
    def __init__(self, width: float, height: float) -> None:
        # Items are saved and plotted in the order of their identifiers.
        pcbnew.KIID.SeedGenerator(1)
        self.board = pcbnew.BOARD()
        self.board.SetCopperLayerCount(4)
        self.board.GetDesignSettings().SetAuxOrigin(_point((0, height)))
        self.width, self.height = width, height
        self.footprints: dict[Part, Any] = {}
        self.pads: list[tuple[str, Box]] = []
        self.tracks: list[tuple[str, int, Point, Point, float]] = []
        self.vias: list[tuple[str, Point]] = []
        self.pours: list[Path] = []
        self.bodies: list[Box] = []
        self.lettering: list[Box] = []
        self.served: set[tuple[Part, str]] = set()
        """The pads whose way to their plane has been drawn."""
        self._outline()

    def place(self, part: Part, at: Point, angle: int = 0) -> None:
        library, name = part.kind.footprint.split(":")
        footprint = _footprint(library, name)
        footprint.SetFPID(pcbnew.LIB_ID(library, name))
        footprint.SetPath(pcbnew.KIID_PATH(f"/{stable_id(part.reference)}"))
        footprint.SetReference(part.reference)
        footprint.SetValue(part.kind.value)
        footprint.Reference().SetVisible(False)
        footprint.Value().SetVisible(False)
        self.board.Add(footprint)
        footprint.SetOrientationDegrees(angle)
        footprint.SetPosition(_point(at))
        for pad in footprint.Pads():
            net = part.nets.get(pad.GetNumber(), "")
            if net:
                pad.SetNet(self._net(net))
            self.pads.append((net, _box(pad.GetBoundingBox())))
        courtyard = []
        for item in footprint.GraphicalItems():
            box = _box(item.GetBoundingBox())
            if item.GetLayer() == pcbnew.F_CrtYd:
                courtyard.append(box)
            # An outline cannot be printed beyond the edge, and an 0402's only smears its pads.
            elif item.GetLayer() == pcbnew.F_SilkS and ("0402" in name or not self._holds(box)):
                item.SetLayer(pcbnew.F_Fab)
        left, top, right, bottom = zip(*courtyard, strict=True)
        self.bodies.append((min(left), min(top), max(right), max(bottom)))
        self.footprints[part] = footprint
        if part.kind.prefix == "U":
            self._mark_pin_1(footprint, angle)

    def hang(self, part: Part, at: Point, angle: int) -> None:
        """Places a part with its pad 1 at `at`. At 0 degrees its body is to the right."""
        reach = {"R_0402": 0.51, "C_0402": 0.48}[part.kind.footprint.split(":")[1][:6]]
        dx, dy = turned((reach, 0), angle)
        self.place(part, (at[0] + dx, at[1] + dy), angle)

    def pad(self, part: Part, number: int) -> Point:
        return position(self.footprints[part].FindPadByNumber(str(number)).GetPosition())

    def track(self, net: str, path: Path, width: float = TRACK, layer: int = FRONT) -> None:
        for a, b in pairwise(path):
            if math.dist(a, b) > 1e-4:
                track = pcbnew.PCB_TRACK(self.board)
                track.SetStart(_point(a))
                track.SetEnd(_point(b))
                track.SetWidth(_units(width))
                track.SetLayer(layer)
                track.SetNet(self._net(net))
                self.board.Add(track)
                self.tracks.append((net, layer, a, b, width))

    def route(
        self, part: Part, number: int, *path: Point, width: float = TRACK, layer: int = FRONT
    ) -> None:
        """A track from a pad."""
        self.track(part.nets[str(number)], [self.pad(part, number), *path], width, layer)

    def via(self, net: str, at: Point) -> None:
        via = pcbnew.PCB_VIA(self.board)
        via.SetPosition(_point(at))
        via.SetWidth(_units(VIA))
        via.SetDrill(_units(VIA_DRILL))
        via.SetNet(self._net(net))
        self.board.Add(via)
        self.vias.append((net, at))

    def drop(self, part: Part, number: int, *path: Point, width: float = 0.3) -> None:
        """A track from a pad that ends in a via."""
        self.route(part, number, *path, width=width)
        self.via(part.nets[str(number)], path[-1])
        self.served.add((part, str(number)))

    def pour(self, net: str, polygon: Path) -> None:
        """A supply's copper on the front."""
        zone = self._zone(net, FRONT, polygon, 0.2)
        zone.SetPriority(1)
        zone.SetPadConnection(pcbnew.ZONE_CONNECTION_THT_THERMAL)
        self.pours.append(polygon)

    def text(
        self, words: str, at: Point, align: int = 0, size: float = 0.8, angle: int = 0
    ) -> None:
        """Silkscreen on the front. `align` is -1 if `at` is its left end, and 1 for its right."""
        text = self._text(words, at, align, size, angle)
        self.board.Add(text)
        self.lettering.append(_box(text.GetBoundingBox()))

    def text_on_back(self, words: str, at: Point, align: int = 0, size: float = 0.8) -> None:
        text = self._text(words, at, -align, size, 0)
        text.SetLayer(pcbnew.B_SilkS)
        text.SetMirrored(True)
        self.board.Add(text)

    def _mark_pin_1(self, footprint: Any, angle: int) -> None:
        pad = footprint.FindPadByNumber("1")
        x, y = position(pad.GetPosition())
        dx, dy = turned((-max(pad.GetSize().x, pad.GetSize().y) / 2e6 - 0.4, 0), angle)
        dot = pcbnew.PCB_SHAPE(self.board)
        dot.SetShape(pcbnew.SHAPE_T_CIRCLE)
        dot.SetStart(_point((x + dx, y + dy)))
        dot.SetEnd(_point((x + dx + 0.1, y + dy)))
        dot.SetWidth(_units(0.2))
        dot.SetLayer(pcbnew.F_SilkS)
        self.board.Add(dot)
        self.lettering.append(_box(dot.GetBoundingBox()))

    def _label(self, parts: list[Part]) -> None:
        """Prints each part's reference beside it, where there is room."""
        bodies = dict(zip(self.footprints, self.bodies, strict=True))
        for part in parts:
            left, top, right, bottom = bodies[part]
            x, y, half = (left + right) / 2, (top + bottom) / 2, 0.35 * len(part.reference) + 0.1
            beside = [(left - half, y), (right + half, y)]
            over = [(x, top - 0.6), (x, bottom + 0.6)]
            near = beside + over if bottom - top > right - left else over + beside
            for at in [*near, (right + half, top), (left - half - 1, y), (right + half + 1, y)]:
                box = (at[0] - half, at[1] - 0.5, at[0] + half, at[1] + 0.5)
                taken = any(overlap(box, other, -0.01) for other in self.bodies + self.lettering)
                on_via = any(to_box(via, box) < VIA_DRILL / 2 for _, via in self.vias)
                if self._holds(box) and not taken and not on_via:
                    self.text(part.reference, at)
                    break

    def finish(self, lower_plane: str, labelled: list[Part]) -> None:
        """Adds a via for each pad that needs one, the references, the stitching and the planes."""
        for part, footprint in self.footprints.items():
            for pad in footprint.Pads():
                number = pad.GetNumber()
                needs_via = not pad.HasHole() and (part, number) not in self.served
                if needs_via and part.nets.get(number) in (GROUND, lower_plane):
                    self.drop(part, int(number), self._place_for_via(part, pad))
        self._label(labelled)
        for at in self._stitches():
            self.via(GROUND, at)
        edge = 0.4
        right, bottom = self.width - edge, self.height - edge
        whole = [(edge, edge), (right, edge), (right, bottom), (edge, bottom)]
        self._zone(GROUND, pcbnew.In1_Cu, whole, 0.2)
        self._zone(lower_plane, pcbnew.In2_Cu, whole, 0.2)
        for layer in (FRONT, BACK):
            self._zone(GROUND, layer, whole, POUR_CLEARANCE)

    def _place_for_via(self, part: Part, pad: Any) -> Point:
        """The nearest that is clear, and of those the farthest from the part."""
        net, (x, y) = part.nets[pad.GetNumber()], position(pad.GetPosition())
        centre = position(self.footprints[part].GetPosition())
        for reach in range(7, 25):
            steps = (turned((reach / 10, 0), angle) for angle in range(0, 360, 90))
            ends = [(x + dx, y + dy) for dx, dy in steps]
            for end in sorted(ends, key=lambda end: -round(math.dist(end, centre), 3)):
                way = [(x + (end[0] - x) * n / 8, y + (end[1] - y) * n / 8) for n in range(2, 8)]
                if self._fits_via(end, net, CLEARANCE + 0.03) and all(
                    self._room(point, net, (FRONT,)) > 0.15 + CLEARANCE for point in way
                ):
                    return end
        raise ValueError(f"there is no room for a via at pad {pad.GetNumber()} of {part.reference}")

    def _stitches(self) -> Iterator[Point]:
        xs, ys = (range(2, int(size), STITCH_PITCH) for size in (self.width, self.height))
        for at in product(xs, ys):
            covered = any(to_box(at, box) < 0.5 for box in self.bodies + self.lettering)
            crowded = any(math.dist(at, other) < 1.5 for _, other in self.vias)
            edges = (edge for pour in self.pours for edge in pairwise([*pour, pour[0]]))
            crowded = crowded or any(to_segment(at, *edge) < 1 for edge in edges)
            if not covered and not crowded and self._fits_via(at, GROUND, POUR_CLEARANCE):
                yield at

    def _fits_via(self, at: Point, net: str, clearance: float) -> bool:
        return (
            all(to_box(at, box) > VIA / 2 + 0.12 for _, box in self.pads)
            and all(math.dist(at, other) > VIA for _, other in self.vias)
            and self._room(at, net, (FRONT, BACK)) > VIA / 2 + clearance
            and not any(inside(at, pour) for pour in self.pours)
        )

    def _room(self, at: Point, net: str, layers: tuple[int, ...]) -> float:
        """The distance to the nearest copper of another net."""
        return min(
            *(to_box(at, box) for own, box in self.pads if own != net),
            *(math.dist(at, other) - VIA / 2 for own, other in self.vias if own != net),
            *(
                to_segment(at, a, b) - width / 2
                for own, layer, a, b, width in self.tracks
                if own != net and layer in layers
            ),
        )

    def _holds(self, box: Box) -> bool:
        return min(box[0], box[1], self.width - box[2], self.height - box[3]) > 0.2

    def _net(self, net: str) -> Any:
        name = net if net in POWER_NETS else f"/{net}"
        if not self.board.FindNet(name):
            self.board.Add(pcbnew.NETINFO_ITEM(self.board, name))
        return self.board.FindNet(name)

    def _zone(self, net: str, layer: int, polygon: Path, clearance: float) -> Any:
        zone = pcbnew.ZONE(self.board)
        zone.SetLayer(layer)
        zone.SetNet(self._net(net))
        zone.SetLocalClearance(_units(clearance))
        zone.SetMinThickness(_units(0.2))
        zone.SetThermalReliefGap(_units(0.25))
        zone.SetThermalReliefSpokeWidth(_units(0.35 if net == GROUND else 0.6))
        zone.Outline().NewOutline()
        for corner in map(_point, polygon):
            zone.Outline().Append(corner.x, corner.y)
        self.board.Add(zone)
        return zone

    def _text(self, words: str, at: Point, align: int, size: float, angle: int) -> Any:
        text = pcbnew.PCB_TEXT(self.board)
        text.SetText(words)
        text.SetLayer(pcbnew.F_SilkS)
        text.SetTextSize(pcbnew.wxSize(_units(0.85 * size), _units(size)))
        text.SetTextThickness(_units(max(0.13, 0.15 * size)))
        text.SetHorizJustify(align)
        text.SetTextAngle(10 * angle)
        text.SetPosition(_point(at))
        return text

    def _outline(self) -> None:
        w, h, cut = self.width, self.height, 1.0
        corners = [(cut, 0), (w - cut, 0), (w, cut), (w, h - cut), (w - cut, h), (cut, h)]
        for a, b in pairwise([*corners, (0, h - cut), (0, cut), (cut, 0)]):
            line = pcbnew.PCB_SHAPE(self.board)
            line.SetStart(_point(a))
            line.SetEnd(_point(b))
            line.SetLayer(pcbnew.Edge_Cuts)
            line.SetWidth(_units(0.1))
            self.board.Add(line)
