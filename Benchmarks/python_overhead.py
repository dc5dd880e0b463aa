#!/usr/bin/python3
"""usage: python_overhead.py BUILD   Times jobs from Python and from C++ in turns, and prints the ratios."""
import json
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

ROUNDS = 5
RUNS = 3  # as in each of the benchmarks


def seconds_in_cpp(build: Path, job: str) -> float:
    words = [str(build / "bin/sonoweave-benchmarks"), f"--benchmark_filter=^workflows/{job}", "--benchmark_format=json"]
    runs = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["benchmarks"]
    return float(runs[0]["real_time"]) / 1000


def seconds_of(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    for _ in range(RUNS):
        call()
    return (time.perf_counter() - start) / RUNS


def main(build: Path) -> None:
    sys.path.insert(0, str(build / "python"))
    import sonoweave
    warnings.simplefilter("ignore")
    scan = sonoweave.simulate("carotid", stenosis=70, frames=300, spacing=2)  # as in sonoVesselBenchmarks.cxx
    frames, poses = scan.sweep.frames, scan.true_poses
    jobs: dict[str, Callable[[], object]] = {
        "compound": lambda: sonoweave.compound(sonoweave.Sweep(frames, poses), spacing=0.15),
        "vessel": lambda: sonoweave.vessel(sonoweave.Sweep(frames, poses))}
    for job, call in jobs.items():
        pairs = [(seconds_in_cpp(build, job), seconds_of(call)) for _ in range(ROUNDS)]
        cpp, python = (min(times) for times in zip(*pairs))
        print(f"{job}: {cpp:.3f} s from C++, {python:.3f} s from Python, ratio {python / cpp:.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
