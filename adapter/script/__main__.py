"""Makes both boards. With a folder, it writes only there, and leaves the committed files alone."""

import shutil
import sys
from pathlib import Path

from . import outputs, wiring
from .input_board import InputBoard
from .panel_board import PanelBoard

elsewhere = Path(sys.argv[1]) if sys.argv[1:] else None
projects = elsewhere or wiring.FOLDER.parent / "target" / "adapter"
data = wiring.read()
for board in (PanelBoard(data), InputBoard(data)):
    made = outputs.make(board, projects / board.name)
    if not elsewhere:
        shutil.copytree(made, wiring.FOLDER / board.name, dirs_exist_ok=True)
        print(f"adapter/{board.name} is written; its KiCad project is in {projects / board.name}")
