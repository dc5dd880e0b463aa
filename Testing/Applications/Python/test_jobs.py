"""Each job gives what its command gives, or what the geometry says."""
import inspect
import os
import re
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest

import sonoweave
from sonoweave import Sweep, Volume
from sonoweave._stub import stub

pytestmark = pytest.mark.filterwarnings("ignore::sonoweave.ResultWarning")


def test_every_command_but_the_live_ones_is_a_function_with_its_flags():
    def help_of(*words):
        return subprocess.check_output([os.environ["SONOWEAVE_PROGRAM"], *words, "--help"], text=True, timeout=60)

    names = set(re.findall(r"^  (\S+(?: \S+)?)  ", help_of(), re.MULTILINE)) - {"record", "replay"}
    assert len(names) > 20
    for name in names:
        function = getattr(sonoweave, re.sub("[ -]", "_", name))
        flags = set(re.findall(r"^  (?:-\w, )?--([\w-]+)", help_of(*name.split()), re.MULTILINE))
        keywords = {flag.replace("-", "_") for flag in flags - {"json", "quiet", "help"}}
        assert keywords <= set(inspect.signature(function).parameters)
        assert all(keyword in function.__doc__ for keyword in keywords) and "--" not in function.__doc__


def test_the_stub_is_up_to_date():
    assert (Path(sonoweave.__file__).parent / "_jobs.pyi").read_text() == stub()


def test_compound_and_vessel_write_the_bytes_of_their_commands(command):
    command("simulate carotid --stenosis 60 --pixel-size 0.2 --frames 60 --spacing 2 -o scan")
    sweep, config = "scan/sweep.igs.mha", Path("scan/probe.xml")
    figures = command(f"compound {sweep} --config {config} --spacing 0.5 --frames 5: -o a.mha")
    result = sonoweave.compound(sweep, config=config, spacing=0.5, frames=(5, None), output="b.mha", coverage=True)
    assert Path("a.mha").read_bytes() == Path("b.mha").read_bytes()
    assert result.figures["voxels_with_value"] == figures["voxels_with_value"] == np.sum(result.coverage.array > 0)

    command(f"vessel {sweep} --config {config} -o a")
    sonoweave.vessel(sweep, config=config, output="b", report="b.html", threads=1)
    assert all(file.read_bytes() == (Path("b") / file.name).read_bytes() for file in Path("a").iterdir())
    assert "NASCET" in Path("b.html").read_text()


def test_contours_can_be_changed_and_passed_on(carotid):
    contours = sonoweave.segment(carotid.sweep).contours
    vessel = sonoweave.vessel(carotid.sweep, contours=contours)
    assert vessel.measurements["nascet_stenosis_percent"] == pytest.approx(60, abs=5)
    assert vessel.measurements == sonoweave.vessel(carotid.sweep).measurements
    corners = vessel.lumen.points[vessel.lumen.triangles]
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(vessel.measurements["lumen_volume_mm3"])

    for contour in contours:
        middle = contour.points.mean(axis=0)
        contour.points = middle + 0.8 * (contour.points - middle)
    smaller = sonoweave.vessel(carotid.sweep, contours=contours)
    ratio = np.median(smaller.profile["wall_area_mm2"]) / np.median(vessel.profile["wall_area_mm2"])
    assert ratio == pytest.approx(0.64, abs=0.04)


def test_a_flow_mesh_from_memory_is_closed_and_has_its_ends(carotid):
    vessel = sonoweave.vessel(carotid.sweep)
    flow = sonoweave.export(vessel, flow_mesh=True, edge=0.6, extension=(1, 2))
    assert flow.part_names == ["wall", "inlet", "outlet_ICA", "outlet_ECA"]
    corners = flow.surface.points[flow.surface.triangles]
    extensions = sum(end["area_mm2"] * end["extension_mm"] for end in flow.figures["openings"])
    expected = vessel.measurements["lumen_volume_mm3"] + extensions
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(expected, rel=0.005)
    inlet = corners[flow.parts == 1]
    area = np.linalg.norm(np.cross(inlet[:, 1] - inlet[:, 0], inlet[:, 2] - inlet[:, 0]), axis=1).sum() / 2
    assert area == pytest.approx(np.pi * 3.8**2, rel=0.1)

    vessel.lumen.triangles[5, 1] = len(vessel.lumen.points)
    with pytest.raises(sonoweave.Error, match="not a closed surface"):
        sonoweave.export(vessel, flow_mesh=True)


def test_a_volume_in_memory_becomes_the_series_of_its_file(command):
    volume = Volume(np.arange(60).reshape(3, 4, 5), np.diag([0.3, 0.4, 0.5, 1]))
    volume.write("volume.nrrd")
    assert sonoweave.export(volume, dicom="a").figures["slices"] == 3
    command("export volume.nrrd --dicom b")
    assert all(file.read_bytes() == (Path("a") / file.name).read_bytes() for file in Path("b").iterdir())


def test_fuse_and_align_on_arrays(command):
    command("simulate carotid --orthogonal --frames 9,8 --stenosis 60 --calcified --pixel-size 0.15 --spacing 2 "
            "-o scan")
    command("fuse --transversal scan/transversal --longitudinal scan/longitudinal --pixel-size 0.15 --spacing 0.5 "
            "--type float -o v.mha")
    across, along = (Sweep.read(f"scan/{name}").frames for name in ("transversal", "longitudinal"))
    fused = sonoweave.fuse(transversal=across, longitudinal=along, pixel_size=0.15, spacing=0.5)
    assert np.array_equal(fused.volume.array, Volume.read("v.mha").array)
    assert fused.transversal.valid.all() and fused.longitudinal.poses.shape == (8, 4, 4)

    shifted = np.stack([np.roll(across[0], 2 * step, axis=1) for step in range(5)])
    poses = sonoweave.align(shifted, pixel_size=0.15, frame_distance=2, crop=(20, 0, 150, 150)).sweep.poses
    assert np.diff(poses[:, :3, 3], axis=0) == pytest.approx(np.tile((-0.3, 0, 2), (4, 1)), abs=0.03)


def test_register_and_compare(carotid):
    moved = carotid.truth.index_to_world.copy()
    moved[:3, 3] += (1.5, -1, 2)
    found = sonoweave.register(carotid.truth, Volume(carotid.truth.array, moved), resampled=True)
    assert found.fixed_to_moving @ (0, 15, 25, 1) == pytest.approx((1.5, 14, 27, 1), abs=0.1)
    assert sonoweave.compare(found.resampled, carotid.truth).figures["correlation"] > 0.97

    off = carotid.true_poses.copy()
    off[:, 0, 3] += 0.25
    errors = sonoweave.compare(off, carotid.true_poses, size=(100, 100)).figures["point_error_mm"]
    assert errors["rms"] == pytest.approx(0.25)


def test_beats_and_gating():
    sweep = sonoweave.simulate("carotid", heart_rate=60, frames=300, size=(40, 50), pixel_size=0.5, extent=6,
                               spacing=2).sweep
    assert len(sonoweave.compound(sweep, phases=3, spacing=1).phases) == 3
    assert sonoweave.compound(sweep, beats=np.arange(0, 11), gate_delay=500).figures["frames_used"] == 10

    times = np.arange(0, 20, 0.004)
    spikes = np.exp(-((times % 0.8 - 0.4) / 0.012) ** 2) + np.random.default_rng(1).normal(0, 0.01, times.size)
    assert sonoweave.ecg(sonoweave.Ecg(times, {"II": spikes})).beats[:3] == pytest.approx([0.4, 1.2, 2], abs=0.005)


def test_a_pullback_follows_its_path():
    radii = np.hypot(*np.mgrid[-20:21, -20:21])
    frames = np.tile(np.where(radii > 12, 180, 20).astype(np.uint8), (11, 1, 1))
    path = sonoweave.CatheterPath([(0, 0, 0), (10, 0, 0)], frames=[0, 10])
    result = sonoweave.pullback(frames, path=path, pixel_size=0.1, keep_ring=True, keep_marks=True, straight=True)
    assert result.sweep.poses[7] @ (20, 20, 0, 1) == pytest.approx((7, 0, 0, 1), abs=1e-6)
    assert result.straight.array.shape[0] == result.volume.array.shape[2] == 101


def test_speckle_is_calibrated_and_followed():
    def block(extent, frames):
        return sonoweave.simulate("speckle", motion="linear", extent=extent, frames=frames, size=(160, 130), spacing=2)

    curves = sonoweave.calibrate_speckle(block(4, 81).sweep, step_mm=0.05).curves
    tracked = sonoweave.track(block(6, 61).sweep.frames, speckle=curves, pixel_size=0.1)
    assert tracked.figures["length_mm"] == pytest.approx(6, rel=0.08)


def test_a_pivot_gives_the_tip():
    turns, _ = np.linalg.qr(np.eye(3) + np.random.default_rng(1).normal(0, 0.3, (200, 3, 3)))
    turns *= np.sign(np.diagonal(turns, axis1=1, axis2=2))[:, None]
    poses = np.tile(np.eye(4), (200, 1, 1))
    poses[:, :3, :3], poses[:, :3, 3] = turns, (30, 40, 50) - turns @ (1, 2, 150)
    assert sonoweave.calibrate_pivot(poses).transform[:3, 3] == pytest.approx((1, 2, 150), abs=1e-6)


def test_validate_gives_its_figures_even_if_they_fall_short():
    with pytest.warns(sonoweave.ResultWarning, match="fall short"):
        result = sonoweave.validate(only="tracking", spoil_poses=1)
    assert not result.figures["figures"][0]["holds"] and "SHORT" in str(result)


def test_another_thread_runs_during_a_job_and_ctrl_c_stops_it(tmp_path):
    """The thread waits for the output's hidden folder, which is there only while the job runs."""
    done = threading.Event()

    def interrupt():
        while not done.wait(0.005):
            if any(tmp_path.iterdir()):
                return signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            sonoweave.simulate("carotid", frames=3000, output=tmp_path / "scan")
    finally:
        done.set()
        thread.join()
        signal.signal(signal.SIGINT, before)
    assert not any(tmp_path.iterdir())
