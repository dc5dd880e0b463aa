"""Makes a file of records to train on, with their greys as packed normal scores.

    sonoweave-training-frames FIRST_SEED COUNT | prepare.py simulated.records
    prepare.py volunteers.records --volunteers FOLDER --variants 24
"""
import argparse
import sys
from pathlib import Path
from typing import Any, Iterator

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image

from appearance import displayed, filtered, unevenly_lit
from records import RECORD, normal_scores, packed
from volunteers import frames_in, volunteer_record

# The shares of the frames that get an uneven gain. Real ones have some of their own.
UNEVEN_VOLUNTEER_SHARE, UNEVEN_SIMULATED_SHARE = 0.4, 0.75


def simulated_records() -> Iterator[NDArray[Any]]:
    while chunk := sys.stdin.buffer.read(RECORD.itemsize):
        yield np.frombuffer(chunk, RECORD).reshape(()).copy()


def volunteer_records(rng: Generator, folder: Path, variants: int) -> Iterator[NDArray[Any]]:
    for paths in frames_in(folder):
        frame, mask = (Image.open(path).convert("L") for path in paths)
        for _ in range(variants if mask.getbbox() else 0):
            yield volunteer_record(rng, frame, mask)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("output", type=Path)
    parser.add_argument("--volunteers", type=Path)
    parser.add_argument("--variants", type=int, default=24)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    folder = options.volunteers
    records = volunteer_records(rng, folder, options.variants) if folder else simulated_records()
    with options.output.open("wb") as output:
        for record in records:
            stored, pixel_mm = record["grey"][:record["rows"], :record["columns"]], float(record["pixel_mm"])
            grey = stored.astype(np.float32) / 255
            if rng.random() < (UNEVEN_VOLUNTEER_SHARE if folder else UNEVEN_SIMULATED_SHARE):
                grey = unevenly_lit(rng, grey, pixel_mm, record["arteries"][0])
            stored[:] = packed(normal_scores(displayed(rng, filtered(rng, grey, pixel_mm))))
            output.write(record.tobytes())


if __name__ == "__main__":
    main()
