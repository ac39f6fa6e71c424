"""KiCad's own checks, judged by their reports: its DRC returns success on a failing board."""

import re
import shutil

import pcbnew

from script import outputs

from . import made


def drc(board):
    report = made.scratch() / "drc.txt"
    pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
    text = report.read_text()
    if len(re.findall(r"\*\* Found \d+ ", text)) != 3:
        yield f"the report is not whole:\n{text}"
    yield from re.findall(r"(?m)^\[.*(?:\n    .*)*", text)


def erc(schematic):
    outputs.eeschema("run_erc", schematic)
    text = schematic.with_suffix(".erc").read_text()
    if not re.search(r"ERC messages: 0\b", text):
        yield text


class KiCad(made.Check):
    def test_drc_finds_no_error_and_no_warning(self):
        for name in made.BOARDS:
            self.clean(drc(made.pcb(name)))

    def test_drc_catches_an_open_and_a_thin_track(self):
        board = made.pcb("input")
        tracks = [track for track in board.GetTracks() if track.GetNetname() == "/ROM_SCL"]
        tracks.sort(key=lambda track: track.GetLength())
        tracks[-1].SetLayer(pcbnew.B_Cu)
        tracks[0].SetWidth(100_000)
        board.BuildConnectivity()
        faults = list(drc(board))
        self.caught(faults, "[unconnected_items]")
        self.caught(faults, "[track_width]")

    def test_erc_finds_no_error_and_no_warning(self):
        for name in made.BOARDS:
            self.clean(erc(made.project(name) / f"{name}.kicad_sch"))

    def test_erc_catches_an_open_pin(self):
        folder = shutil.copytree(made.project("input"), made.scratch() / "input")
        (folder / "input.erc").unlink(missing_ok=True)
        schematic = folder / "input.kicad_sch"
        schematic.write_text(re.sub(r"\(no_connect .*\n", "", schematic.read_text(), count=1))
        self.caught(erc(schematic), "pin_not_connected")
