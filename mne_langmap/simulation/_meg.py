"""MEG of a language task, on a real sensor array."""

from importlib.resources import files

import mne
import numpy as np
import pandas as pd
from mne.transforms import apply_trans, invert_transform
from scipy.spatial.transform import Rotation

from ..anatomy import mni152_to_mni305
from ..laterality import load_template_trans, make_template_forward, template_points
from ..runtime import (
    SIMULATED,
    Seed,
    check_count,
    check_number,
    check_option,
    resolve_seed,
)
from ._noise import power_law_noise

#: The middle of each language region's activity on the left, in MNI152 metres.
CENTRES = {
    "IFG": (-0.047, 0.020, 0.015),
    "WA": (-0.052, -0.046, 0.028),
    "TIMP": (-0.053, -0.026, -0.014),
}

_TMIN, _TMAX = -1.0, 1.3
_PATCH_SIZE, _PATCH_RADIUS = 5, 0.008
_N_BACKGROUND = 100
# Moments in A·m, and the sensors' noise per root hertz.
_BETA, _BACKGROUND, _EVOKED = 4e-9, 10e-9, 8e-9
_SENSOR_NOISE = {"mag": 5e-15, "grad": 4e-13}
_TRIAL_SPREAD = 0.2
_MIRROR = np.array([-1, 1, 1])
_PLANAR_GRADIOMETER = 3012


def simulate_language_meg(
    dominance: str | None = "left",
    *,
    decrease: float = 0.5,
    minor: float = 0.0,
    n_trials: int = 80,
    sfreq: float = 200.0,
    system: str = "ctf275",
    head: str = "template",
    head_offset: float = 0.0,
    rng: Seed = None,
) -> tuple[mne.EpochsArray, pd.DataFrame]:
    """Simulate MEG in which a language task suppresses beta rhythms.

    A patch of dipoles lies in each language region, with its mirror image on the other
    side. Their 13–35 Hz power falls from 0.25 s to 1.1 s. The temporal patches also
    give an evoked field at 0.4 s, in proportion. A hundred other dipoles add 1/f
    activity, and the sensors add white noise.

    Parameters
    ----------
    dominance : "left" | "right" | "bilateral" | None
        Where power falls. None gives a recording with no effect.
    decrease : float
        The share of the patches' power that is lost on the dominant side.
    minor : float
        The other side's decrease, as a share of the dominant side's.
    n_trials : int
        The number of trials, from −1 to 1.3 s; up to 1,000.
    sfreq : float
        The sampling rate, from 100 to 2,000 Hz.
    system : "ctf275" | "ctf151" | "neuromag"
        The sensor array.
    head : "template" | "other"
        The head that ``compute_beta_laterality`` assumes without a forward model, or a
        spherical conductor with a brain of another size, shifted and turned at random
        (SD 3 mm and 2° on each axis).
    head_offset : float
        How far the head lies to the right of the helmet's midline, up to ±0.015 m.
    rng : int | numpy.random.Generator | None
        The seed.

    Returns
    -------
    epochs : mne.Epochs
        The trials, marked as simulated.
    truth : pandas.DataFrame
        Each patch's ``roi``, ``hemisphere``, middle ``x``, ``y``, ``z`` in MNI152
        metres, and ``decrease``.
    """
    truth = plant_activity(dominance, check_number("decrease", decrease, 0, 1), minor)
    truth = truth.rename(columns={"amount": "decrease"})
    check_count("n_trials", n_trials, 1, 1000)
    check_option("head", head, ("template", "other"))
    random = np.random.default_rng(resolve_seed(rng))
    info = _make_info(system, check_number("sfreq", sfreq, 100, 2000), head_offset)
    gain = _compute_gain(info, *_place_dipoles(random), head, random)
    times = np.arange(round(_TMIN * sfreq), round(_TMAX * sfreq)) / sfreq
    noise = np.array([_SENSOR_NOISE[kind] for kind in info.get_channel_types()])
    envelopes, evoked = _time_courses(truth, times)
    data = np.empty((n_trials, len(gain), len(times)))
    for trial in data:
        beta = power_law_noise(
            envelopes.shape, sfreq, random, exponent=0, band=(13, 35)
        )
        # Rhythms wax and wane from trial to trial, a whole patch at a time.
        level = random.lognormal(0, _TRIAL_SPREAD, len(truth)).repeat(_PATCH_SIZE)
        moments = [
            _BETA * level[:, None] * envelopes * beta + evoked,
            _BACKGROUND * power_law_noise((_N_BACKGROUND, len(times)), sfreq, random),
        ]
        white = random.standard_normal(trial.shape, np.float32)
        trial[:] = (
            gain @ np.vstack(moments) + np.sqrt(sfreq / 2) * noise[:, None] * white
        )
    return mne.EpochsArray(data, info, tmin=times[0], verbose="warning"), truth


def plant_activity(dominance: str | None, amount: float, minor: float) -> pd.DataFrame:
    """List the left patches and then the right ones, each with its ``amount``."""
    minor = check_number("minor", minor, 0, 1)
    shares = {
        "left": (1, minor),
        "right": (minor, 1),
        "bilateral": (1, 1),
        None: (0, 0),
    }
    check_option("dominance", dominance, shares)
    sides = zip(
        ("left", "right"), (np.ones(3), _MIRROR), shares[dominance], strict=True
    )
    rows = [
        (roi, side, *np.multiply(centre, flip), amount * share)
        for side, flip, share in sides
        for roi, centre in CENTRES.items()
    ]
    return pd.DataFrame(rows, columns=["roi", "hemisphere", "x", "y", "z", "amount"])


def _make_info(system: str, sfreq: float, head_offset: float) -> mne.Info:
    with files(__package__).joinpath("_meg_sensors.csv").open() as file:
        sensors = pd.read_csv(file, comment="#")
    check_option("system", system, sensors["system"].unique())
    sensors = sensors[sensors["system"] == system]
    types = np.where(sensors["coil_type"] == _PLANAR_GRADIOMETER, "grad", "mag")
    info = mne.create_info(sensors["name"].tolist(), sfreq, types.tolist())
    places = sensors.loc[:, "x":].to_numpy()
    for channel, coil, loc in zip(
        info["chs"], sensors["coil_type"], places, strict=True
    ):
        channel.update(coil_type=coil, loc=loc.copy())
    shift = np.eye(4)
    shift[:3, 3] = -check_number("head_offset", head_offset, -0.015, 0.015), 0.01, 0.05
    info["dev_head_t"] = mne.Transform("meg", "head", shift)
    info["description"] = SIMULATED
    return info


def _place_dipoles(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions and directions of the patches and then the background."""
    centres = np.repeat(list(CENTRES.values()), _PATCH_SIZE, axis=0)
    left = centres + _PATCH_RADIUS * rng.uniform(-1, 1, centres.shape)
    # The neurons of a patch share a direction, roughly, and MEG sees it if tangential.
    shared = rng.standard_normal((len(CENTRES), 3)).repeat(_PATCH_SIZE, axis=0)
    shared += 0.3 * rng.standard_normal(left.shape)
    tangents = np.cross(left - [0, -0.02, 0.01], shared)
    # Drawn in from the skull, and off the grid that will analyse them.
    background = 0.92 * rng.choice(template_points(), _N_BACKGROUND, replace=False)
    anywhere = rng.standard_normal(background.shape)
    directions = np.vstack([tangents, tangents * _MIRROR, anywhere])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return np.vstack([left, left * _MIRROR, background]), directions


def _compute_gain(
    info: mne.Info,
    positions: np.ndarray,
    directions: np.ndarray,
    head: str,
    rng: np.random.Generator,
) -> np.ndarray:
    if head == "template":
        forward = make_template_forward(info, positions)
    else:
        to_head = invert_transform(load_template_trans())
        points = apply_trans(to_head, mni152_to_mni305(positions))
        turn = Rotation.from_rotvec(rng.normal(0, 2, 3), degrees=True)
        shift, size = rng.normal(0, 0.003, 3), rng.uniform(0.9, 1.03)
        with mne.use_log_level("warning"):
            sources = mne.setup_volume_source_space(
                pos={"rr": size * turn.apply(points) + shift, "nn": directions}
            )
            middle = size * np.array([0, 0.01, 0.045]) + shift
            sphere = mne.make_sphere_model(middle, head_radius=None)
            forward = mne.make_forward_solution(info, None, sources, sphere, eeg=False)
    fields = forward["sol"]["data"].reshape(info["nchan"], len(positions), 3)
    return np.einsum("csk,sk->cs", fields, directions)


def _time_courses(
    truth: pd.DataFrame, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the envelope of each patch dipole's rhythm, and its evoked moment."""
    decrease = truth["decrease"].to_numpy().repeat(_PATCH_SIZE)[:, None]
    temporal = (truth["roi"] == "TIMP").to_numpy().repeat(_PATCH_SIZE)[:, None]
    engaged = np.interp(times, [0.15, 0.25, 1.1, 1.25], [0, 1, 1, 0])
    wave = np.exp(-0.5 * ((times - 0.4) / 0.07) ** 2)
    return np.sqrt(1 - decrease * engaged), 2 * _EVOKED * decrease * temporal * wave
