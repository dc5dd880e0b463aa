import json
import os
import subprocess

import numpy as np
import pytest

import sonoweave


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command line in an empty folder, which is also the test's own, and gives its JSON."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        words = [os.environ["SONOWEAVE_PROGRAM"], *line.split(), "--json"]
        return json.loads(subprocess.run(words, capture_output=True, check=True, timeout=300).stdout)
    return run


@pytest.fixture
def ramp():
    """Frames and poses, in which the grey is 10 + 2 x + 3 z for x and z in millimetres."""
    poses = np.tile(np.diag([0.5, 0.5, 0.5, 1]), (12, 1, 1))
    poses[:, 2, 3] = np.arange(12)
    z, _, x = np.meshgrid(np.arange(12), np.arange(16), 0.5 * np.arange(20), indexing="ij")
    return (10 + 2 * x + 3 * z).astype(np.float32), poses


@pytest.fixture(scope="session")
def carotid():
    return sonoweave.simulate("carotid", stenosis=60, pixel_size=0.2, frames=60, spacing=1)
