"""Both boards, made once for all the checks."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from functools import cache
from pathlib import Path

import pcbnew

from script import wiring

BOARDS = ("panel", "input")
_ROOT = Path(tempfile.mkdtemp())
atexit.register(shutil.rmtree, _ROOT)

data = cache(wiring.read)


def scratch():
    return Path(tempfile.mkdtemp(dir=_ROOT))


@cache
def _projects():
    """In a process of its own, since the order of KiCad's items depends on what it did before."""
    folder = scratch()
    command = [sys.executable, "-m", "script", folder]
    settings = {"XDG_CONFIG_HOME": str(scratch())}
    subprocess.run(command, check=True, cwd=wiring.FOLDER, env=os.environ | settings)
    return folder


def project(name):
    return _projects() / name


def pcb(name):
    """Freshly loaded, so that a check may plant a fault in it."""
    return pcbnew.LoadBoard(str(project(name) / f"{name}.kicad_pcb"))


def pad(board, reference, number):
    return board.FindFootprintByReference(reference).FindPadByNumber(str(number))


def nets(board):
    """The pads of each net, as (reference, number)."""
    found = {}
    for footprint in board.GetFootprints():
        for each in footprint.Pads():
            if each.GetNetname():
                pads = found.setdefault(each.GetNetname(), set())
                pads.add((footprint.GetReference(), each.GetNumber()))
    return found


def value(text):
    """In ohms or farads, from `2.2k`, `220R` or `100nF`."""
    text = text.removesuffix("F")
    return float(text[:-1]) * {"R": 1, "k": 1e3, "u": 1e-6, "n": 1e-9, "p": 1e-12}[text[-1]]


class Check(unittest.TestCase):
    """A check is a function that lists the faults that it finds."""

    def clean(self, faults):
        self.assertEqual(list(faults), [])

    def caught(self, faults, words):
        self.assertIn(words, "\n".join(faults))
