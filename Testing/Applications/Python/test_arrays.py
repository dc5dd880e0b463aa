"""Arrays in and out, and what happens to wrong ones."""
import gc
import pickle
import random

import numpy as np
import pytest

import sonoweave
from sonoweave import Sweep, Volume


def test_a_linear_field_comes_back_at_its_place(ramp):
    volume = sonoweave.compound(Sweep(*ramp), spacing=(0.5, 1, 0.25), method="voxel-linear").volume
    assert volume.array.dtype == np.float32
    x, _, z, _ = volume.index_to_world @ (7, 3, 13, 1)
    assert (x, z) == (3.5, 3.25)
    assert volume.array[13, 3, 7] == pytest.approx(10 + 2 * x + 3 * z, abs=0.01)


@pytest.mark.parametrize("form", [np.asfortranarray, lambda a: a.astype(">f4"), lambda a: a.astype(np.int64),
                                  lambda a: a.astype(np.uint16), lambda a: a[::-1].copy()[::-1], np.ndarray.tolist])
def test_any_layout_and_type_gives_the_same(ramp, form):
    frames, poses = ramp
    usual = sonoweave.compound(Sweep(frames, poses)).volume.array
    assert np.array_equal(sonoweave.compound(Sweep(form(frames), poses)).volume.array, usual)


def test_frames_and_voxels_are_shared_and_outlive_their_owners(ramp):
    frames, poses = ramp
    assert Sweep(frames, poses).frames is frames
    assert Volume(frames).array is frames
    sweep = Sweep(frames.copy(), poses)
    gc.collect()
    voxels = sonoweave.compound(sweep).volume.array
    assert not voxels.flags.owndata
    del sweep
    gc.collect()
    assert voxels[0, 0, 0] == pytest.approx(10, abs=1)


def test_frames_without_a_pose_are_counted(ramp):
    frames, poses = ramp
    poses[4] = np.nan
    with pytest.warns(sonoweave.ResultWarning, match="1 of 12 frames left out") as caught:
        result = sonoweave.compound(Sweep(frames, poses, valid=np.arange(12) != 4))
    assert caught[0].filename == __file__
    assert [entry["frame"] for entry in result.frames_left_out] == [4]


def test_rigid_poses_take_the_pixel_size(ramp):
    frames, poses = ramp
    rigid = poses.copy()
    rigid[:, :3, :3] = np.eye(3)
    assert np.allclose(sonoweave.info(Sweep(frames, rigid, pixel_size=0.5)).sweep.poses, poses)
    assert np.allclose(sonoweave.info(frames, poses=rigid, pixel_size=0.5).sweep.poses, poses)
    with pytest.warns(sonoweave.ResultWarning, match="pass pixel_size"):
        sonoweave.info(Sweep(frames, rigid))


def test_a_volume_survives_its_file_and_a_pickle(ramp, tmp_path):
    turned = np.array([[0, -2, 0, 5], [0.5, 0, 0, 6], [0, 0, 3, 7], [0, 0, 0, 1.0]])
    Volume(ramp[0], turned).write(tmp_path / "v.nrrd")
    read = pickle.loads(pickle.dumps(Volume.read(tmp_path / "v.nrrd")))
    assert np.array_equal(read.array, ramp[0]) and np.allclose(read.index_to_world, turned)
    with pytest.raises(sonoweave.Error, match="Pass force"):
        read.write(tmp_path / "v.nrrd")


def spoiled(array, value=np.nan):
    array = array.copy()
    array.flat[5] = value
    return array


@pytest.mark.parametrize("named, call", [
    ("frames", lambda f, p: Sweep(f[0])),
    ("frames", lambda f, p: Sweep(f[:0])),
    ("frames", lambda f, p: Sweep(f.astype(complex))),
    ("frames", lambda f, p: Sweep([[[1, 2], [3]]])),
    ("frames", lambda f, p: Sweep(np.ma.masked_greater(f, 20))),
    (r"frames\[0, 0, 5\] is nan", lambda f, p: Sweep(spoiled(f))),
    ("poses", lambda f, p: Sweep(f, p[1:])),
    ("poses", lambda f, p: Sweep(f, p[:, :3])),
    (r"poses\[0, 1, 1\] is inf", lambda f, p: Sweep(f, spoiled(p, np.inf))),
    ("poses.*transposed", lambda f, p: Sweep(f, p.transpose(0, 2, 1))),
    (r"poses\[0\] is singular", lambda f, p: Sweep(f, spoiled(p, 0))),
    ("times", lambda f, p: Sweep(f, p, times="now")),
    ("pixel_size", lambda f, p: Sweep(f, pixel_size=0)),
    ("transforms", lambda f, p: Sweep(f, transforms={"Probe": p})),
    ("array", lambda f, p: Volume(spoiled(f))),
    ("index_to_world", lambda f, p: Volume(f, np.diag([1, 0, 1, 1]))),
    ("sweeps.0. must", lambda f, p: sonoweave.compound(3)),
    ("fixed", lambda f, p: sonoweave.register(f, Volume(f))),
    ("spacing", lambda f, p: sonoweave.compound(Sweep(f, p), spacing=np.nan)),
    ("spacing", lambda f, p: sonoweave.compound(Sweep(f, p), spacing=True)),
    ("spacing", lambda f, p: sonoweave.compound(Sweep(f, p), spacing=(1, 2))),
    ("keep_repeats", lambda f, p: sonoweave.compound(Sweep(f, p), keep_repeats="no")),
    ("config", lambda f, p: sonoweave.compound(Sweep(f, p), config=1)),
    ("mask", lambda f, p: sonoweave.compound(Sweep(f, p), mask=f)),
    ("mask", lambda f, p: sonoweave.compound(Sweep(f, p), mask=f[0, 1:])),
    ("times", lambda f, p: sonoweave.compound(Sweep(f, p), times=[1, 2])),
    ("contours", lambda f, p: sonoweave.vessel(Sweep(f, p), contours=[p])),
    ("spasing", lambda f, p: sonoweave.compound(Sweep(f, p), spasing=1)),
    ('radius belongs to method="distance"', lambda f, p: sonoweave.compound(Sweep(f, p), radius=1)),
])
def test_an_error_names_the_argument(ramp, named, call):
    with pytest.raises(sonoweave.Error, match=named):
        call(*ramp)


@pytest.mark.filterwarnings("ignore::sonoweave.ResultWarning")
@pytest.mark.parametrize("seed", range(4))
def test_any_value_for_any_keyword_gives_a_result_or_an_error(ramp, seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames, poses = ramp
    sweep = Sweep(frames, poses, np.arange(12) / 10)
    odd = [-1, 0, 3, 1e300, np.nan, "", "x", True, b"x", (), (1, 2), [None], {}, object(), frames, frames[0], poses,
           poses[0], poses[:, 0, :3], np.zeros((2, 3)), np.arange(12), sweep, Volume(frames)]
    jobs = [job for job in sonoweave._functions.all_jobs() if job.name not in ("validate", "simulate")]
    jobs += 10 * [job for job in jobs if job.name in ("info", "convert", "compound")]  # these can succeed on a ramp
    generator = random.Random(seed)
    refused = 0
    for _ in range(300):
        job = generator.choice(jobs)
        operands = [generator.choice([sweep, sweep, Volume(frames), generator.choice(odd)]) for _ in job.operands]
        try:
            getattr(sonoweave, job.name)(*operands, **{generator.choice(list(job.keywords)): generator.choice(odd)})
        except sonoweave.Error as error:
            refused += 1
            assert "--" not in str(error) and "`" not in str(error)
    assert 0 < refused < 300
