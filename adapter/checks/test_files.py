"""The files that a factory gets. DRC passes a pad under solder mask, and a missing plane."""

import math
import re
import shutil
from itertools import pairwise

import pcbnew

from script import outputs, wiring
from script.geometry import inside, to_box
from script.layout import VIA_DRILL

from . import made


def layer(folder, name):
    return next(folder.glob(f"*-{name}.*")).read_text()


def points(gerber, operation):
    found = re.findall(rf"X(-?\d+)Y(-?\d+)D0{operation}\*", gerber)
    return [(int(x) / 1e5, int(y) / 1e5) for x, y in found]


def vias(folder):
    drills = layer(folder, "PTH")
    tool = re.search(rf"(T\d+)C{VIA_DRILL:.3f}", drills)[1]
    holes = re.search(rf"\n{tool}\n((?:X.*\n)*)", drills)[1]
    return [(float(x), float(y)) for x, y in re.findall(r"X(\S+)Y(\S+)", holes)]


def covered_pads(folder):
    """A pad is any flash of copper that is not a via."""
    tented = vias(folder)
    for side in "FB":
        openings = points(layer(folder, f"{side}_Mask"), 3)
        pads = set(points(layer(folder, f"{side}_Cu"), 3)) - set(openings)
        if any(math.dist(opening, via) < 0.01 for opening in openings for via in tented):
            yield f"{side}_Mask has an opening at a via"
        if len(openings) < 40:
            yield f"{side}_Mask has only {len(openings)} openings"
        for pad in pads:
            if all(math.dist(pad, via) > 0.01 for via in tented):
                yield f"the pad at {pad} of {side}_Cu has no opening"


def area(polygon):
    return abs(sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(polygon))) / 2


def missing_planes(folder, board):
    """Each inner layer is one sheet, which lies under every straight run of a pair."""
    xs, ys = zip(*points(layer(folder, "Edge_Cuts"), 1), strict=True)
    origin = board.GetDesignSettings().GetAuxOrigin()

    def place(point):
        return (point.x - origin.x) / 1e6, (origin.y - point.y) / 1e6

    holes = [pad.GetBoundingBox() for pad in board.GetPads() if pad.HasHole()]
    holes = [(*place(box.GetOrigin()), *place(box.GetEnd())) for box in holes]
    holes = [(left, bottom, right, top) for left, top, right, bottom in holes]
    for name, outer in (("In1_Cu", pcbnew.F_Cu), ("In2_Cu", pcbnew.B_Cu)):
        regions = re.findall(r"G36\*(.*?)G37\*", layer(folder, name), re.DOTALL)
        plane = max((points(region, "[12]") for region in regions), key=area, default=[])
        if area(plane) < 0.8 * max(xs) * max(ys):
            yield f"{name} is no plane"
            continue
        for track in board.GetTracks():
            is_leg = track.GetNetname().endswith(("_P", "_N")) and track.GetLayer() == outer
            if is_leg and track.GetLength() > 1.5e6:
                (ax, ay), (bx, by) = place(track.GetStart()), place(track.GetEnd())
                steps = math.ceil(track.GetLength() / 1e6)
                for share in ((step + 0.5) / steps for step in range(steps)):
                    at = ax + share * (bx - ax), ay + share * (by - ay)
                    # A connector's own pins must pass through the plane.
                    if not inside(at, plane) and all(to_box(at, box) > 0.3 for box in holes):
                        yield f"{name} has a gap under {track.GetNetname()} at {at}"


def differences(made_now, committed):
    def contents(folder):
        files = (path for path in folder.rglob("*") if path.is_file())
        return {str(path.relative_to(folder)): path.read_bytes() for path in files}

    new, old = contents(made_now), contents(committed)
    for name in sorted(new.keys() | old.keys()):
        if new.get(name) != old.get(name):
            yield f"{committed.name}/{name} is not what the script makes; run `adapter/run make`"


def plotted(board):
    folder = made.scratch()
    outputs.gerbers(board, folder)
    return folder


class Files(made.Check):
    def test_every_pad_has_an_opening_in_the_mask(self):
        for name in made.BOARDS:
            self.clean(covered_pads(wiring.FOLDER / name / "gerbers"))
        board = made.pcb("input")
        made.pad(board, "J2", 7).SetLayerSet(pcbnew.LSET(pcbnew.F_Cu))
        self.caught(covered_pads(plotted(board)), "of F_Cu has no opening")

    def test_the_planes_lie_under_the_pairs(self):
        for name in made.BOARDS:
            self.clean(missing_planes(wiring.FOLDER / name / "gerbers", made.pcb(name)))
        board = made.pcb("input")
        zones = {zone.GetLayer(): zone for zone in board.Zones()}
        zones[pcbnew.In2_Cu].UnFill()
        # This moves the clearances around the vias to under the pairs.
        zones[pcbnew.In1_Cu].Move(pcbnew.wxPointMM(3, 0.6))
        faults = list(missing_planes(plotted(board), board))
        self.caught(faults, "In2_Cu is no plane")
        self.caught(faults, "In1_Cu has a gap")

    def test_the_committed_files_are_those_that_the_script_makes(self):
        for name in made.BOARDS:
            self.clean(differences(made.project(name) / "files", wiring.FOLDER / name))
        stale = shutil.copytree(wiring.FOLDER / "input", made.scratch() / "input")
        (stale / "parts.csv").write_text((stale / "parts.csv").read_text().replace("200k", "20k"))
        self.caught(differences(made.project("input") / "files", stale), "input/parts.csv")
