"""A board's KiCad project, and the files that an assembly house needs. None holds a date."""

import csv
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import pcbnew

from . import layout, pair, symbols
from .board import HEIGHT, Board
from .netlist import Part
from .parts import Kind

LAYERS = ["F.Cu", "In1.Cu", "In2.Cu", "B.Cu", "F.Mask", "B.Mask", "F.SilkS", "B.SilkS", "F.Paste"]
LAYERS += ["F.Fab", "Edge.Cuts"]
RULES = {
    "min_clearance": layout.CLEARANCE,
    "min_track_width": layout.TRACK,
    "min_via_diameter": layout.VIA,
    "min_through_hole_diameter": layout.VIA_DRILL,
    "min_hole_to_hole": 0.25,
    "min_hole_clearance": 0.25,
    "min_copper_edge_clearance": 0.3,
    "max_error": 0.02,
}
STACK = f"""\
Four layers of FR-4, 1.6 mm in all. The tracks that run in pairs are 100 ohm:
{layout.TRACK} mm wide and {pair.GAP} mm apart, on the outer layers.

F_Cu     35 um
prepreg  0.21 mm (7628), permittivity 4.4
In1_Cu   a plane
core
In2_Cu   a plane
prepreg  0.21 mm (7628), permittivity 4.4
B_Cu     35 um

The least track is {layout.TRACK} mm, the least clearance {layout.CLEARANCE} mm, and the least \
hole {layout.VIA_DRILL} mm.
Vias are tented. All parts are on the front. F_Fab is the assembly drawing.
"""


def make(board: Board, project: Path) -> Path:
    """Writes the KiCad project into `project`. Returns the folder in it of the files to commit."""
    if not pcbnew.Version().startswith("6.0."):
        raise SystemExit(f"this needs KiCad 6.0, as in Debian 12, and found {pcbnew.Version()}")
    made = project / "files"
    (made / "gerbers").mkdir(parents=True, exist_ok=True)
    stem = project / board.name
    _project(stem)
    stem.with_suffix(".kicad_sch").write_text(board.schematic())
    # Only a board that was loaded with its project has the project's rules.
    path = str(stem.with_suffix(".kicad_pcb"))
    pcbnew.IO_MGR.Save(pcbnew.IO_MGR.KICAD_SEXP, path, board.layout().board)
    pcb = pcbnew.LoadBoard(path)
    pcbnew.ZONE_FILLER(pcb).Fill(pcb.Zones())
    pcbnew.IO_MGR.Save(pcbnew.IO_MGR.KICAD_SEXP, path, pcb)
    gerbers(pcb, made / "gerbers")
    (made / "gerbers" / "stack.txt").write_text(STACK)
    _parts_list(board.netlist.parts, made / "parts.csv")
    _placements(board.netlist.parts, pcb, made / "placements.csv")
    _picture(made / "gerbers" / board.name, made / "board.png")
    eeschema("export", stem.with_suffix(".kicad_sch"))
    pdf = stem.with_suffix(".pdf").read_bytes()
    # The blanks keep every offset in the file as it is.
    undated = re.sub(rb"/CreationDate \(.*?\)", lambda date: b" " * len(date[0]), pdf)
    (made / "schematic.pdf").write_bytes(undated)
    return made


def eeschema(command: str, schematic: Path) -> None:
    """Runs KiCad's schematic editor, with settings of its own, and leaves the result beside it."""
    with tempfile.TemporaryDirectory() as home:
        settings = {"HOME": home, "XDG_CONFIG_HOME": f"{home}/.config", "LC_ALL": "C.UTF-8"}
        ended = subprocess.run(
            ["eeschema_do", "--wait_start", "300", "--time_out_scale", "5", command]
            + [str(schematic), str(schematic.parent)],
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )
    # ERC's status is its count of errors, and its report says more.
    if ended.returncode and not (command == "run_erc" and schematic.with_suffix(".erc").exists()):
        raise RuntimeError(f"eeschema_do {command} failed:\n{ended.stderr}")


def gerbers(pcb: Any, folder: Path) -> None:
    plotter = pcbnew.PLOT_CONTROLLER(pcb)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetUseAuxOrigin(True)
    options.SetUseGerberX2format(False)
    options.SetIncludeGerberNetlistInfo(False)
    options.SetUseGerberProtelExtensions(True)
    options.SetExcludeEdgeLayer(True)
    options.SetPlotViaOnMaskLayer(False)
    options.SetDrillMarksType(pcbnew.PCB_PLOT_PARAMS.NO_DRILL_SHAPE)
    options.SetGerberPrecision(5)
    for layer in LAYERS:
        name = layer.replace(".", "_")
        plotter.SetLayer(getattr(pcbnew, name))
        plotter.OpenPlotfile(name, pcbnew.PLOT_FORMAT_GERBER, layer)
        plotter.PlotLayer()
    plotter.ClosePlot()
    drills = pcbnew.EXCELLON_WRITER(pcb)
    drills.SetOptions(False, False, pcb.GetDesignSettings().GetAuxOrigin(), False)
    drills.SetFormat(True)
    drills.CreateDrillandMapFilesSet(str(folder), True, False)
    for file in folder.iterdir():
        dated = r"(?m)^.*(CreationDate|GenerationSoftware|ProjectId|\bdate\b).*\n"
        file.write_text(re.sub(dated, "", file.read_text()))


def _project(stem: Path) -> None:
    default = {
        "name": "Default",
        "clearance": layout.CLEARANCE,
        "track_width": layout.TRACK,
        "via_diameter": layout.VIA,
        "via_drill": layout.VIA_DRILL,
        "diff_pair_width": layout.TRACK,
        "diff_pair_gap": pair.GAP,
    }
    settings = {
        "meta": {"filename": f"{stem.name}.kicad_pro", "version": 1},
        "board": {"design_settings": {"meta": {"version": 2}, "rules": RULES}},
        "net_settings": {"meta": {"version": 2}, "classes": [default]},
    }
    stem.with_suffix(".kicad_pro").write_text(json.dumps(settings, indent=2))
    (stem.parent / "adapter.kicad_sym").write_text(symbols.own_library())
    (stem.parent / "sym-lib-table").write_text(
        '(sym_lib_table (lib (name "adapter") (type "KiCad")'
        ' (uri "${KIPRJMOD}/adapter.kicad_sym") (options "") (descr "")))\n'
    )


def _bought(parts: list[Part]) -> list[Part]:
    def order(part: Part) -> tuple[str, int]:
        return part.kind.prefix, int(part.reference.removeprefix(part.kind.prefix))

    return sorted((part for part in parts if part.kind.number), key=order)


def _write_table(path: Path, rows: list[list[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _parts_list(parts: list[Part], path: Path) -> None:
    references: dict[Kind, list[str]] = {}
    for part in _bought(parts):
        references.setdefault(part.kind, []).append(part.reference)
    rows: list[list[object]] = [
        ["Designator", "Quantity", "Value", "Footprint", "Manufacturer", "Manufacturer Part Number"]
    ]
    for kind, names in references.items():
        footprint = kind.footprint.split(":")[1]
        rows.append([",".join(names), len(names), kind.value, footprint, kind.maker, kind.number])
    _write_table(path, rows)


def _placements(parts: list[Part], pcb: Any, path: Path) -> None:
    """The middle of each part's pads, from the Gerbers' origin at the bottom left."""
    rows: list[list[object]] = [["Designator", "Mid X", "Mid Y", "Layer", "Rotation"]]
    for part in _bought(parts):
        footprint = pcb.FindFootprintByReference(part.reference)
        xs, ys = zip(*(layout.position(p.GetPosition()) for p in footprint.Pads()), strict=True)
        x, y = (min(xs) + max(xs)) / 2, HEIGHT - (min(ys) + max(ys)) / 2
        angle = round(footprint.GetOrientationDegrees()) % 360
        rows.append([part.reference, f"{x:.3f}mm", f"{y:.3f}mm", "Top", angle])
    _write_table(path, rows)


def _picture(stem: Path, path: Path) -> None:
    """The front, drawn from the Gerbers themselves. The first layer lies on top."""
    colours = {
        "PTH.drl": "#101010",
        "NPTH.drl": "#101010",
        "Edge_Cuts.gm1": "#ffffff",
        "F_SilkS.gto": "#ffffff",
        "F_Mask.gts": "#d8b860",
        "F_Cu.gtl": "#237a3c",
    }
    command = ["gerbv", "--export=png", "--dpi=500", "--border=2", "--background=#0f4020"]
    command += [f"--foreground={colour}ff" for colour in colours.values()]
    command += [f"--output={path}", *(f"{stem}-{layer}" for layer in colours)]
    subprocess.run(command, check=True, capture_output=True)
