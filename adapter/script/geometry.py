"""Points and paths. y grows downwards, as in KiCad."""

import math
from collections.abc import Sequence
from itertools import pairwise

Point = tuple[float, float]
Path = Sequence[Point]
Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""


def length(path: Path) -> float:
    return sum(math.dist(a, b) for a, b in pairwise(path))


def turned(point: Point, degrees: int) -> Point:
    """Anticlockwise as seen, by a multiple of 90 degrees."""
    x, y = point
    for _ in range(degrees % 360 // 90):
        x, y = y, -x
    return x, y


def to_segment(point: Point, a: Point, b: Point) -> float:
    """The distance."""
    (x, y), dx, dy = point, b[0] - a[0], b[1] - a[1]
    share = ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy or 1)
    share = min(1.0, max(0.0, share))
    return math.dist(point, (a[0] + share * dx, a[1] + share * dy))


def to_box(point: Point, box: Box) -> float:
    """The distance, which is zero inside."""
    (x, y), (left, top, right, bottom) = point, box
    return math.hypot(max(left - x, 0, x - right), max(top - y, 0, y - bottom))


def overlap(a: Box, b: Box, margin: float) -> bool:
    return all(a[n] < b[n + 2] + margin and b[n] < a[n + 2] + margin for n in (0, 1))


def inside(point: Point, polygon: Path) -> bool:
    x, y = point
    edges = pairwise([*polygon, polygon[0]])
    crossings = (
        (ay > y) != (by > y) and x < ax + (y - ay) * (bx - ax) / (by - ay)
        for (ax, ay), (bx, by) in edges
    )
    return sum(crossings) % 2 == 1


def slant(start: Point, x: float, y: float) -> list[Point]:
    """Level from `start` to `x`, and from there at 45 degrees until the height `y`."""
    way = math.copysign(1, x - start[0])
    return [(x, start[1]), (x + way * abs(y - start[1]), y)]


def meander(start: Point, extra: float, way: int) -> list[Point]:
    """Three bumps, to the right of `start`, that make a track `extra` longer. `way` 1 is down."""
    bumps, step, chamfer = 3, 0.7, 0.2
    height = way * (extra / bumps + 4 * (2 - math.sqrt(2)) * chamfer) / 2
    cut = way * chamfer
    points = []
    for bump in range(bumps):
        left, y = start[0] + chamfer + 2 * step * bump, start[1]
        right = left + step
        points += [(left - chamfer, y), (left, y + cut), (left, y + height - cut)]
        points += [(left + chamfer, y + height), (right - chamfer, y + height)]
        points += [(right, y + height - cut), (right, y + cut), (right + chamfer, y)]
    return points
