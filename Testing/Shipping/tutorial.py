#!/usr/bin/python3
"""usage: tutorial.py PAGE PROGRAMS   Types the tutorial's commands in an empty folder, and checks what they print."""
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

NUMBER = r"-?\d+(?:\.\d+)?"


def steps_of(page):
    """Each command that the reader is to type, with the text that is shown under it."""
    for block in re.findall(r"^    \$ (.*\n(?:    .*\n)*)", page, re.MULTILINE):
        command, _, shown = block.replace("\\\n", "").partition("\n")
        yield command, shown


def pattern_of(shown):
    """Numbers may differ, since another processor rounds otherwise. The figures that matter are held to the truth."""
    pieces = [re.escape(re.sub(NUMBER, "#", " ".join(piece.split()))) for piece in shown.split("...")]
    return ".*".join(pieces)


def run(command, shown, folder, programs):
    done = subprocess.run(command, shell=True, cwd=folder, text=True, timeout=300, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, env={**os.environ, "PATH": f"{programs}:{os.environ['PATH']}"})
    print(f"$ {command}\n{done.stdout}")
    assert done.returncode == (1 if "error:" in shown else 0)
    assert re.fullmatch(pattern_of(shown), re.sub(NUMBER, "#", " ".join(done.stdout.split()))), f"Shown:\n{shown}"


def main(page, programs):
    steps = list(steps_of(Path(page).read_text()))
    assert len(steps) > 10
    with tempfile.TemporaryDirectory() as folder:
        for command, shown in steps:
            run(command, shown, folder, programs)
        for result in ("from-clips", "carotid"):
            measured = json.loads(Path(folder, result, "measurements.json").read_text())
            low, high = measured["intervals_95_percent"]["nascet_stenosis_percent"]
            assert low < 70 < high < low + 20 and abs(measured["nascet_stenosis_percent"] - 70) < 4, result


if __name__ == "__main__":
    main(*sys.argv[1:])
