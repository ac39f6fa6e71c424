"""Whether the headers mate with a ULX3S, and whether the pairs are matched."""

import math
from collections import defaultdict

import pcbnew

from . import made

# Pins 1, 2 and 39 of the ULX3S's headers, in millimetres from its top left corner and seen from
# above, as in the board files of v3.0.8 and v3.1.7; and the way in which each header faces.
ULX3S = {
    "J1": ({1: (3.81, 1.27), 2: (1.27, 1.27), 39: (3.81, 49.53)}, -1),
    "J2": ({1: (90.17, 49.53), 2: (92.71, 49.53), 39: (90.17, 1.27)}, 1),
}
HEADER_FACE = 6.58
"""From the inner row of an angled header to the face that meets the socket."""
THICKNESS = 1.6


def mm(point):
    return point.x / 1e6, point.y / 1e6


def mating(board, name):
    """Angled headers mate as mirror images: outer row to outer row, and pin 1 opposite pin 1."""
    host, facing = ULX3S[name]
    header = board.FindFootprintByReference(name)
    if header.IsFlipped():
        yield "the header is on the back"
    origin = mm(made.pad(board, name, 1).GetPosition())
    for pin, (x, y) in host.items():
        own = mm(made.pad(board, name, pin).GetPosition())
        # On J1 the adapter is turned half round, as that header is.
        lying = facing * (own[0] - origin[0]), facing * (own[1] - origin[1])
        if math.dist(lying, (host[1][0] - x, y - host[1][1])) > 0.01:
            yield f"pin {pin} is not opposite the ULX3S's"
    edges = [item for item in board.GetDrawings() if item.GetLayer() == pcbnew.Edge_Cuts]
    edge = min(mm(item.GetStart())[0] for item in edges)
    if not 0 <= edge - (origin[0] - HEADER_FACE) + 0.01 < 1:
        yield "the header's face is not at the board's edge"


def lengths(board):
    """Of each net of a pair: its tracks, and the board's thickness for each via."""
    found = defaultdict(float)
    for track in board.GetTracks():
        if track.GetNetname().endswith(("_P", "_N")):
            is_via = track.GetClass() == "PCB_VIA"
            found[track.GetNetname()] += THICKNESS if is_via else track.GetLength() / 1e6
    return found


def matching(board, pairs):
    """Each pair has one net on the FPGA's side of its series parts, and one beyond them."""
    nets = lengths(board)
    whole = defaultdict(float)
    for net, length in nets.items():
        whole[net.split("_", 1)[1]] += length
    if len(whole) != 2 * pairs:
        yield f"there are {len(whole)} legs"
    for net, length in (nets | whole).items():
        skew = length - (nets | whole)[net[:-1] + "N"]
        if abs(skew) > 0.5:
            yield f"the legs of {net} differ by {skew:.2f} mm"
    links = defaultdict(list)
    for leg, length in whole.items():
        links[leg[0] if leg[1] == "_" else "DVI"].append(length)
    for link, all_legs in links.items():
        if max(all_legs) - min(all_legs) > 5:
            yield f"the pairs of link {link} differ by {max(all_legs) - min(all_legs):.1f} mm"


def lengthen(board, net, extra):
    track = pcbnew.PCB_TRACK(board)
    track.SetEnd(pcbnew.wxPointMM(extra, 0))
    track.SetNet(board.FindNet(net))
    board.Add(track)


class Geometry(made.Check):
    def test_the_headers_mate_with_the_ulx3s(self):
        self.clean(mating(made.pcb("panel"), "J2"))
        self.clean(mating(made.pcb("input"), "J1"))

    def test_a_mirrored_or_sunken_header_is_caught(self):
        board = made.pcb("panel")
        header = board.FindFootprintByReference("J2")
        header.Move(pcbnew.wxPointMM(2, 0))
        self.caught(mating(board, "J2"), "not at the board's edge")
        header.Flip(header.GetPosition(), False)
        self.caught(mating(board, "J2"), "pin 39 is not opposite")

    def test_legs_and_pairs_are_matched(self):
        self.clean(matching(made.pcb("input"), 4))
        board = made.pcb("panel")
        self.clean(matching(board, 10))
        lengthen(board, "/PANEL_B_CLK_P", 0.6)
        self.caught(matching(board, 10), "the legs of /PANEL_B_CLK_P")
        lengthen(board, "/PANEL_B_CLK_N", 8)
        self.caught(matching(board, 10), "the pairs of link B")
