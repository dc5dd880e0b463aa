"""The types of the jobs' functions. `python3 -m sonoweave._stub` writes this file."""
from collections.abc import Sequence

from numpy.typing import ArrayLike

from . import _results
from ._checks import File
from ._data import CatheterPath, Contour, Ecg, Volume
from ._engine import Thing
from ._sweep import Sweep

Numbers = float | Sequence[float]

__all__ = [
    "info", "convert", "compound", "fuse", "align", "register", "track", "pullback", "segment", "vessel", "export",
    "ecg", "calibrate_time", "calibrate_probe", "calibrate_sweeps", "calibrate_pivot", "calibrate_landmarks",
    "calibrate_orientation", "calibrate_speckle", "simulate", "compare", "evaluate_leave_one_out", "evaluate_line",
    "evaluate_spheres", "validate"
]


def info(
    sweep: File | Sweep | ArrayLike, *, config: File | None = ..., calibration: File | ArrayLike | None = ...,
    transform: str | None = ..., poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_distance: Numbers | None = ..., frame_tilt: Numbers | None = ...,
    axis_depth: Numbers | None = ..., frame_turn: Numbers | None = ..., axis_column: Numbers | None = ...,
    frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ...,
    force: bool = ..., threads: Numbers | None = ...
) -> _results.SweepsResult:
    """Says what a sweep holds."""


def convert(
    *sweeps: File | Sweep | ArrayLike, output: File | None = ..., ecg: File | Ecg | None = ...,
    keep_patient: bool = ..., no_compress: bool = ..., config: File | None = ...,
    calibration: File | ArrayLike | None = ..., transform: str | None = ...,
    poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_distance: Numbers | None = ..., frame_tilt: Numbers | None = ...,
    axis_depth: Numbers | None = ..., frame_turn: Numbers | None = ..., axis_column: Numbers | None = ...,
    frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ...,
    crop: Numbers | None = ..., fan: str | Numbers | None = ..., mask: File | ArrayLike | None = ...,
    find_image: bool = ..., frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ...,
    remove_overlays: bool = ..., doppler: str | None = ..., median: Numbers | None = ...,
    gaussian: Numbers | None = ..., window: Numbers | None = ..., scale: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.SweepsResult:
    """Writes sweeps in another format."""


def compound(
    *sweeps: File | Sweep | ArrayLike, output: File | None = ..., type: str | None = ...,
    flow: File | bool | None = ..., coverage: File | bool | None = ..., poses_out: File | None = ...,
    negate_xy: bool = ..., no_compress: bool = ..., report: File | None = ..., config: File | None = ...,
    calibration: File | ArrayLike | None = ..., transform: str | None = ...,
    poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: str | Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_distance: Numbers | None = ..., frame_tilt: Numbers | None = ...,
    axis_depth: Numbers | None = ..., frame_turn: Numbers | None = ..., axis_column: Numbers | None = ...,
    frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ...,
    refine: bool = ..., tracker_accuracy: Numbers | None = ..., unpress: bool = ..., dejitter: bool = ...,
    speckle: File | Thing | None = ..., spacing: Numbers | None = ..., axes: str | None = ...,
    like: File | Volume | None = ..., method: str | None = ..., combine: str | None = ...,
    fill: Sequence[str] | None = ..., reject_below: Numbers | None = ..., bridge: Numbers | None = ...,
    radius: Numbers | None = ..., smoothing: Numbers | None = ..., crop: Numbers | None = ...,
    fan: str | Numbers | None = ..., fan_contact: bool = ..., mask: File | ArrayLike | None = ...,
    importance: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    remove_overlays: bool = ..., doppler: str | None = ..., median: Numbers | None = ...,
    gaussian: Numbers | None = ..., window: Numbers | None = ..., scale: Numbers | None = ...,
    gate_delay: Numbers | None = ..., gate_phase: Numbers | None = ..., phases: Numbers | None = ...,
    gate_window: Numbers | None = ..., ecg: File | Ecg | None = ..., lead: str | None = ...,
    beats: File | ArrayLike | None = ..., ecg_latency: Numbers | None = ..., irregular: Numbers | None = ...,
    source_seq_file: File | None = ..., output_volume_accumulation_file: File | None = ...,
    output_frame_file: File | None = ..., save_custom_headers: Sequence[str] | None = ...,
    verbose: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.CompoundResult:
    """Builds a volume from tracked sweeps."""


def fuse(
    mixed: File | Sweep | ArrayLike | None = ..., *, transversal: File | Sweep | ArrayLike | None = ...,
    longitudinal: File | Sweep | ArrayLike | None = ..., pixel_size: Numbers | None = ...,
    transversal_pixel_size: Numbers | None = ..., longitudinal_pixel_size: Numbers | None = ...,
    frame_rate: Numbers | None = ..., angle: Numbers | None = ..., keep_marks: bool = ..., all_phases: bool = ...,
    mirror: bool = ..., method: str | None = ..., output: File | None = ..., poses_out: File | None = ...,
    type: str | None = ..., no_compress: bool = ..., report: File | None = ..., spacing: Numbers | None = ...,
    axes: str | None = ..., like: File | Volume | None = ..., crop: Numbers | None = ...,
    fan: str | Numbers | None = ..., mask: File | ArrayLike | None = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    remove_overlays: bool = ..., doppler: str | None = ..., median: Numbers | None = ...,
    gaussian: Numbers | None = ..., window: Numbers | None = ..., scale: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.FuseResult:
    """Builds a volume from two untracked sweeps that cross."""


def align(
    sweep: File | Sweep | ArrayLike, *, poses_out: File | None = ..., pixel_size: Numbers | None = ...,
    frame_distance: Numbers | None = ..., crop: Numbers | None = ..., fan: str | Numbers | None = ...,
    mask: File | ArrayLike | None = ..., frames: str | tuple[int | None, int | None] | None = ...,
    step: Numbers | None = ..., keep_repeats: bool = ..., remove_overlays: bool = ..., doppler: str | None = ...,
    median: Numbers | None = ..., gaussian: Numbers | None = ..., window: Numbers | None = ...,
    scale: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.PosesResult:
    """Aligns the frames of an untracked sweep in their plane."""


def register(
    fixed: File | Volume, moving: File | Volume, *, output: File | None = ..., resampled: File | bool | None = ...,
    initial: File | ArrayLike | None = ..., ignore: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.RegisterResult:
    """Finds the rigid transform between two volumes."""


def track(
    sweep: File | Sweep | ArrayLike, *, poses_out: File | None = ..., speckle: File | Thing | None = ...,
    poses: File | Sweep | ArrayLike | None = ..., orientation: File | Sweep | ArrayLike | None = ...,
    length: Numbers | None = ..., backwards: bool = ..., config: File | None = ...,
    calibration: File | ArrayLike | None = ..., pose_unit: str | None = ..., latency: Numbers | None = ...,
    max_gap: Numbers | None = ..., pixel_size: Numbers | None = ..., tool: str | None = ...,
    reference_tool: str | None = ..., columns: Sequence[str] | None = ..., angles: str | None = ...,
    tracker_rate: Numbers | None = ..., match: str | None = ..., frame_rate: Numbers | None = ...,
    times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ..., crop: Numbers | None = ...,
    fan: str | Numbers | None = ..., mask: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    doppler: str | None = ..., window: Numbers | None = ..., scale: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.PosesResult:
    """Finds the poses of a dense sweep from its speckle."""


def pullback(
    sweep: File | Sweep | ArrayLike, *, output: File | None = ..., straight: File | bool | None = ...,
    poses_out: File | None = ..., sweep_out: File | None = ..., surface: File | bool | None = ...,
    level: Numbers | None = ..., triangles: Numbers | None = ..., type: str | None = ..., no_compress: bool = ...,
    report: File | None = ..., path: File | CatheterPath | ArrayLike | None = ..., biplane: File | None = ...,
    marker_diameter: Numbers | None = ..., marker_pixels: Numbers | None = ..., view_angle: Numbers | None = ...,
    speed: Numbers | None = ..., frame_distance: Numbers | None = ..., path_start: Numbers | None = ...,
    reverse_path: bool = ..., path_smoothing: Numbers | None = ..., spline: Numbers | None = ...,
    roll: Numbers | None = ..., pixel_size: Numbers | None = ..., centre: Numbers | None = ...,
    ring_radius: Numbers | None = ..., keep_ring: bool = ..., keep_marks: bool = ..., frame_rate: Numbers | None = ...,
    times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ..., spacing: Numbers | None = ...,
    axes: str | None = ..., like: File | Volume | None = ..., method: str | None = ...,
    fill: Sequence[str] | None = ..., bridge: Numbers | None = ..., crop: Numbers | None = ...,
    mask: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    median: Numbers | None = ..., gaussian: Numbers | None = ..., window: Numbers | None = ...,
    scale: Numbers | None = ..., gate_delay: Numbers | None = ..., gate_phase: Numbers | None = ...,
    gate_window: Numbers | None = ..., ecg: File | Ecg | None = ..., lead: str | None = ...,
    beats: File | ArrayLike | None = ..., ecg_latency: Numbers | None = ..., irregular: Numbers | None = ...,
    force: bool = ..., threads: Numbers | None = ...
) -> _results.PullbackResult:
    """Builds a volume from an intravascular pullback."""


def segment(
    scan: File | Sweep | Volume | ArrayLike, *, output: File | None = ..., seed: Numbers | None = ...,
    catheter: str | Numbers | None = ..., diameter: Numbers | None = ..., name: Numbers | None = ...,
    ica: str | None = ..., config: File | None = ..., calibration: File | ArrayLike | None = ...,
    transform: str | None = ..., poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_distance: Numbers | None = ..., frame_tilt: Numbers | None = ...,
    axis_depth: Numbers | None = ..., frame_turn: Numbers | None = ..., axis_column: Numbers | None = ...,
    frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ...,
    crop: Numbers | None = ..., fan: str | Numbers | None = ..., fan_contact: bool = ...,
    mask: File | ArrayLike | None = ..., importance: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    remove_overlays: bool = ..., doppler: str | None = ..., median: Numbers | None = ...,
    gaussian: Numbers | None = ..., window: Numbers | None = ..., scale: Numbers | None = ...,
    gate_delay: Numbers | None = ..., gate_phase: Numbers | None = ..., gate_window: Numbers | None = ...,
    ecg: File | Ecg | None = ..., lead: str | None = ..., beats: File | ArrayLike | None = ...,
    ecg_latency: Numbers | None = ..., irregular: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.ContourResult:
    """Finds the lumen and the wall of an artery."""


def vessel(
    scan: File | Sweep | Volume | ArrayLike, *, output: File | None = ...,
    contours: File | Sequence[Contour] | None = ..., report: File | None = ..., negate_xy: bool = ...,
    backwards: bool = ..., keep_pulse: bool = ..., centroid_smoothing: Numbers | None = ...,
    wall_smoothing: Numbers | None = ..., lumen_smoothing: Numbers | None = ..., boundary_error: Numbers | None = ...,
    spacing: Numbers | None = ..., reslice: Numbers | None = ..., seed: Numbers | None = ...,
    catheter: str | Numbers | None = ..., diameter: Numbers | None = ..., name: Numbers | None = ...,
    ica: str | None = ..., config: File | None = ..., calibration: File | ArrayLike | None = ...,
    transform: str | None = ..., poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: str | Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_distance: Numbers | None = ..., frame_tilt: Numbers | None = ...,
    axis_depth: Numbers | None = ..., frame_turn: Numbers | None = ..., axis_column: Numbers | None = ...,
    frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ...,
    refine: bool = ..., tracker_accuracy: Numbers | None = ..., unpress: bool = ..., crop: Numbers | None = ...,
    fan: str | Numbers | None = ..., fan_contact: bool = ..., mask: File | ArrayLike | None = ...,
    importance: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    remove_overlays: bool = ..., doppler: str | None = ..., median: Numbers | None = ...,
    gaussian: Numbers | None = ..., window: Numbers | None = ..., scale: Numbers | None = ...,
    gate_delay: Numbers | None = ..., gate_phase: Numbers | None = ..., gate_window: Numbers | None = ...,
    ecg: File | Ecg | None = ..., lead: str | None = ..., beats: File | ArrayLike | None = ...,
    ecg_latency: Numbers | None = ..., irregular: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.VesselResult:
    """Builds a model of an artery, and measures its stenosis."""


def export(
    source: File | Volume | _results.VesselResult, *, dicom: File | None = ..., join: File | None = ...,
    description: str | None = ..., phase: Numbers | None = ..., flow_mesh: File | bool | None = ...,
    edge: Numbers | None = ..., extension: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.ExportResult:
    """Writes a volume as DICOM, or a lumen as a mesh for a flow solver."""


def ecg(
    recording: File | Ecg, *, output: File | None = ..., lead: str | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.BeatsResult:
    """Finds the R peaks of an ECG."""


def calibrate_time(
    video: File | Sweep | ArrayLike, *, tracker: File | Sweep | ArrayLike | None = ..., transform: str | None = ...,
    pose_unit: str | None = ..., max_latency: Numbers | None = ..., tool: str | None = ...,
    reference_tool: str | None = ..., columns: Sequence[str] | None = ..., angles: str | None = ...,
    tracker_rate: Numbers | None = ..., frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ...,
    start_time: str | Numbers | None = ..., crop: Numbers | None = ..., fan: str | Numbers | None = ...,
    mask: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.Result:
    """Measures how late the images are against the tracker."""


def calibrate_probe(
    sweep: File | Sweep | ArrayLike, *, output: File | None = ..., validation: File | Sweep | ArrayLike | None = ...,
    config: File | None = ..., tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ...,
    max_gap: Numbers | None = ..., frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ...,
    start_time: str | Numbers | None = ..., crop: Numbers | None = ..., fan: str | Numbers | None = ...,
    mask: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.CalibrationResult:
    """Finds the transform from Image to Probe, on an N-wire phantom."""


def calibrate_sweeps(
    *sweeps: File | Sweep | ArrayLike, output: File | None = ..., config: File | None = ...,
    calibration: File | ArrayLike | None = ..., transform: str | None = ...,
    poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ...,
    start_time: str | Numbers | None = ..., crop: Numbers | None = ..., fan: str | Numbers | None = ...,
    mask: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.CalibrationResult:
    """Finds the transform from Image to Probe, from sweeps that cross."""


def calibrate_pivot(
    recording: File | Sweep | ArrayLike, *, output: File | None = ..., config: File | None = ...,
    transform: str | None = ..., pose_unit: str | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    force: bool = ..., threads: Numbers | None = ...
) -> _results.CalibrationResult:
    """Finds the tip of a stylus."""


def calibrate_landmarks(
    recording: File | Sweep | ArrayLike, *, output: File | None = ..., config: File | None = ...,
    transform: str | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.CalibrationResult:
    """Finds the place of a phantom."""


def calibrate_orientation(
    video: File | Sweep | ArrayLike, *, output: File | None = ..., orientation: File | Sweep | ArrayLike | None = ...,
    transform: str | None = ..., up: Numbers | None = ..., config: File | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ...,
    start_time: str | Numbers | None = ..., crop: Numbers | None = ..., fan: str | Numbers | None = ...,
    mask: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.CalibrationResult:
    """Finds the rotation from the image to an orientation sensor."""


def calibrate_speckle(
    sweep: File | Sweep | ArrayLike, *, output: File | None = ..., step_mm: Numbers | None = ...,
    config: File | None = ..., calibration: File | ArrayLike | None = ..., transform: str | None = ...,
    poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ...,
    start_time: str | Numbers | None = ..., crop: Numbers | None = ..., fan: str | Numbers | None = ...,
    mask: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., doppler: str | None = ..., window: Numbers | None = ...,
    scale: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.SpeckleResult:
    """Measures how speckle decorrelates across the image plane."""


def simulate(
    scene: File, *, output: File | None = ..., format: str | None = ..., spacing: Numbers | None = ...,
    seed: Numbers | None = ..., stenosis: Numbers | None = ..., concentric: bool = ..., calcified: bool = ...,
    angle: Numbers | None = ..., excised: bool = ..., plaque: str | None = ..., probe: str | None = ...,
    pixel_size: Numbers | None = ..., size: Numbers | None = ..., focus: Numbers | None = ...,
    gain: Numbers | None = ..., despeckle: Numbers | None = ..., ideal: bool = ..., motion: str | None = ...,
    orthogonal: bool = ..., longitudinal: bool = ..., backwards: bool = ..., frames: Numbers | None = ...,
    rate: Numbers | None = ..., extent: Numbers | None = ..., unsteadiness: Numbers | None = ...,
    heart_rate: Numbers | None = ..., crossing_angle: Numbers | None = ..., lean: bool = ...,
    pause_and_turn: bool = ..., pressure: Numbers | None = ..., marks: Numbers | None = ...,
    tracker_noise: Numbers | None = ..., latency: Numbers | None = ..., drop_outs: Numbers | None = ...,
    force: bool = ..., threads: Numbers | None = ...
) -> _results.SimulateResult:
    """Scans a phantom whose geometry is known exactly."""


def compare(
    result: File | Volume | Sweep | ArrayLike, truth: File | Volume | Sweep | ArrayLike, *, align: bool = ...,
    threshold: Numbers | None = ..., dark: bool = ..., label: Numbers | None = ..., margin: Numbers | None = ...,
    size: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.Result:
    """Measures a volume or a pose table against its truth."""


def evaluate_leave_one_out(
    sweep: File | Sweep | ArrayLike, *, trials: Numbers | None = ..., config: File | None = ...,
    calibration: File | ArrayLike | None = ..., transform: str | None = ...,
    poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_distance: Numbers | None = ..., frame_tilt: Numbers | None = ...,
    axis_depth: Numbers | None = ..., frame_turn: Numbers | None = ..., axis_column: Numbers | None = ...,
    frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ...,
    spacing: Numbers | None = ..., axes: str | None = ..., like: File | Volume | None = ..., method: str | None = ...,
    combine: str | None = ..., fill: Sequence[str] | None = ..., reject_below: Numbers | None = ...,
    bridge: Numbers | None = ..., radius: Numbers | None = ..., smoothing: Numbers | None = ...,
    crop: Numbers | None = ..., fan: str | Numbers | None = ..., fan_contact: bool = ...,
    mask: File | ArrayLike | None = ..., importance: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    remove_overlays: bool = ..., doppler: str | None = ..., median: Numbers | None = ...,
    gaussian: Numbers | None = ..., window: Numbers | None = ..., scale: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.Result:
    """Measures how well a method predicts frames that it did not get."""


def evaluate_line(
    sweep: File | Sweep | ArrayLike, *, diameter: Numbers | None = ..., config: File | None = ...,
    calibration: File | ArrayLike | None = ..., transform: str | None = ...,
    poses: File | Sweep | ArrayLike | None = ..., pose_unit: str | None = ...,
    tracker: File | Sweep | ArrayLike | None = ..., latency: Numbers | None = ..., max_gap: Numbers | None = ...,
    pixel_size: Numbers | None = ..., tool: str | None = ..., reference_tool: str | None = ...,
    columns: Sequence[str] | None = ..., angles: str | None = ..., tracker_rate: Numbers | None = ...,
    match: str | None = ..., frame_distance: Numbers | None = ..., frame_tilt: Numbers | None = ...,
    axis_depth: Numbers | None = ..., frame_turn: Numbers | None = ..., axis_column: Numbers | None = ...,
    frame_rate: Numbers | None = ..., times: File | ArrayLike | None = ..., start_time: str | Numbers | None = ...,
    crop: Numbers | None = ..., fan: str | Numbers | None = ..., fan_contact: bool = ...,
    mask: File | ArrayLike | None = ..., importance: File | ArrayLike | None = ..., find_image: bool = ...,
    frames: str | tuple[int | None, int | None] | None = ..., step: Numbers | None = ..., keep_repeats: bool = ...,
    remove_overlays: bool = ..., doppler: str | None = ..., median: Numbers | None = ...,
    gaussian: Numbers | None = ..., window: Numbers | None = ..., scale: Numbers | None = ..., force: bool = ...,
    threads: Numbers | None = ...
) -> _results.Result:
    """Measures how far a straight channel's centres lie from a line."""


def evaluate_spheres(
    volume: File | Volume, *, known: File | ArrayLike | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.Result:
    """Measures the distances between spheres whose places are known."""


def validate(
    *, seed: Numbers | None = ..., seeds: Numbers | None = ..., report: File | None = ..., only: str | None = ...,
    necks: Numbers | None = ..., spoil_poses: Numbers | None = ..., force: bool = ..., threads: Numbers | None = ...
) -> _results.Result:
    """Runs every method on phantoms of known geometry."""
