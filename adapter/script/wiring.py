"""What `panelsmith wiring --adapter --json` says. Pins, nets and values all come from here."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent.parent
Json = dict[str, Any]


def read(panel: str = str(FOLDER / "widest.toml"), options: str = "--input dvi") -> Json:
    given = os.environ.get("PANELSMITH")
    program = [given] if given else ["cargo", "run", "--quiet", "--"]
    arguments = ["wiring", panel, "--board", "ulx3s-85f", "--adapter", "--json", *options.split()]
    answer = subprocess.run(program + arguments, check=True, stdout=subprocess.PIPE, cwd=FOLDER)
    data: Json = json.loads(answer.stdout)
    return data


def circuit(data: Json, topic: str) -> Json:
    found: Json = next(each for each in data["circuits"] if each["topic"] == topic)
    return found


def header(data: Json, name: str) -> dict[int, str]:
    """The signal on each pin in use of one of the ULX3S's headers."""
    return dict(next(each["signals"] for each in data["headers"] if each["name"] == name))
