"""Schematic symbols: KiCad's own, and boxes for the chips that its library lacks."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

LIBRARY = Path("/usr/share/kicad/symbols")
GRID = 2.54
FONT = "(effects (font (size 1.27 1.27)))"

# Pins are (number, name, electrical type). Each list's second source is named beside it, and the
# checks compare the two.
_Pins = list[tuple[int, str, str] | None]


def _switch(enable: str) -> dict[str, _Pins]:
    # QOD is passive, since ERC objects to an open collector on a power output.
    return {
        "left": [(1, "VIN", "power_in"), None, (3, enable, "input")],
        "right": [(6, "VOUT", "power_out"), (5, "QOD", "passive"), (4, "CT", "passive")],
        "bottom": [(2, "GND", "power_in")],
    }


OWN: dict[str, dict[str, _Pins]] = {
    # TI SLVSD76 and SLVSDH0; the library's TPS22917DBV has the same order.
    "TPS22918DBV": _switch("ON"),
    "TPS22810DBV": _switch("EN"),
    # The library's 74LVC1G32 hides its supply pin, and joins it to a net called VCC.
    "74LVC1G32": {
        "left": [(1, "A", "input"), (2, "B", "input")],
        "right": [None, (4, "A|B", "output")],
        "top": [(5, "VCC", "power_in")],
        "bottom": [(3, "GND", "power_in")],
    },
    # As the library's TPD4EUSB30, whose NC pins cannot carry the tracks that run through them.
    "TPD4E05U06": {
        "left": [(pin, f"IO{line}", "passive") for line, pin in enumerate((1, 2, 4, 5), 1)],
        "right": [(pin, "NC", "passive") for pin in (10, 9, 7, 6)],
        "bottom": [(3, "GND", "power_in"), (8, "GND", "power_in")],
    },
}


@dataclass(frozen=True)
class Pin:
    name: str
    x: float
    y: float
    """In grid steps, upwards."""
    angle: int
    """From its end towards the body."""


def _box(name: str) -> str:
    sides = OWN[name]
    rows = len(sides["left"])
    half = rows + 1
    pins = []
    for side, listed in sides.items():
        for index, pin in enumerate(listed):
            along = len(listed) - 1 - 2 * index
            x, y, angle = {
                "left": (-4, along, 0),
                "right": (4, along, 180),
                "top": (along, half + 1, 270),
                "bottom": (-along, -half - 1, 90),
            }[side]
            if pin:
                pins.append(
                    f"(pin {pin[2]} line (at {x * GRID:g} {y * GRID:g} {angle}) (length {GRID})\n"
                    f'(name "{pin[1]}" {FONT}) (number "{pin[0]}" {FONT}))\n'
                )
    fields = [("Reference", "U"), ("Value", name), ("Footprint", ""), ("Datasheet", "")]
    return (
        f'  (symbol "{name}" (in_bom yes) (on_board yes)\n'
        + "".join(
            f'(property "{key}" "{text}" (id {number}) (at 0 0 0) {FONT})\n'
            for number, (key, text) in enumerate(fields)
        )
        + f'(symbol "{name}_1_1" (rectangle (start {-3 * GRID:g} {half * GRID:g})'
        f" (end {3 * GRID:g} {-half * GRID:g})"
        " (stroke (width 0.254) (type default) (color 0 0 0 0)) (fill (type background)))\n"
        + "".join(pins)
        + "))\n"
    )


def own_library() -> str:
    return f"(kicad_symbol_lib (version 20211014) (generator adapter)\n{''.join(map(_box, OWN))})\n"


@cache
def _text(library: str, name: str) -> str:
    """A symbol, with the drawing of the one that it extends."""
    if library == "adapter":
        return _box(name)
    whole = (LIBRARY / f"{library}.kicad_sym").read_text()
    start = whole.index(f'\n  (symbol "{name}" ')
    text = whole[start : whole.index("\n  )\n", start) + 5]
    extends = re.search(r'\(extends "(.*?)"\)', text)
    if not extends:
        return text
    parent = _text(library, extends[1]).replace(f'(symbol "{extends[1]}', f'(symbol "{name}')
    fields = text[text.index("    (property") : text.rindex("  )")]
    return parent[: parent.index("    (property")] + fields + parent[parent.index("    (symbol") :]


def embedded(symbol: str) -> str:
    """`Library:Name` as a schematic holds it."""
    library, name = symbol.split(":")
    return _text(library, name).replace(f'(symbol "{name}"', f'(symbol "{symbol}"', 1)


@cache
def pins(symbol: str) -> dict[str, Pin]:
    pattern = r'\(pin \w+ \w+ \(at (\S+) (\S+) (\d+)\).*?\(name "(.*?)".*?\(number "(.*?)"'
    return {
        number: Pin(name, round(float(x) / GRID, 3), round(float(y) / GRID, 3), int(angle))
        for x, y, angle, name, number in re.findall(pattern, embedded(symbol), re.DOTALL)
    }
