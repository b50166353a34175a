"""The demo's patient: left-dominant, with depth electrodes on that side."""

from collections.abc import Callable

from .. import simulation
from ..laterality import compute_beta_laterality, compute_map_laterality
from ..naming import compute_naming_map
from ..results import Result
from ..stimulation import compute_hfa_map
from ..vagus import (
    VagusEP,
    epoch_vns_pulses,
    estimate_conduction_velocity,
    measure_vagus_ep,
)

_N_CONTACTS = 48
_NERVE_DISTANCES = [0.079, 0.089, 0.099]
_TEMPORAL = ["LA6", "LA7", "LC6", "LC7"]
_FRONTAL = ["LB6", "LB7", "LF7"]


def _naming() -> Result:
    responses = [
        simulation.Response(_TEMPORAL[:2], (60, 140), "stimulus_onset", 0.08, 1.2, 4),
        simulation.Response(
            _TEMPORAL[2:], (60, 140), "stimulus_offset", -0.5, 0.3, 2.5
        ),
        simulation.Response(_FRONTAL, (60, 140), "response_onset", -0.55, 0.2, 3),
        simulation.Response(_FRONTAL, (8, 30), "response_onset", -0.6, 0.3, 0.3),
    ]
    raw, _ = simulation.simulate_naming(
        _N_CONTACTS,
        60,
        kind="seeg",
        responses=responses,
        spike_rate=0.3,
        spike_contacts=["LE1", "LE2"],
        bad_contacts={"LD1": "noisy"},
        rng=0,
    )
    return compute_naming_map(raw, correction="max", rng=0)


def _stimulation() -> Result:
    trains = {
        "site": ["LB6-LB7", "LC6-LC7", "LD5-LD6", "LE6-LE7"],
        "symptom": [
            "speech arrest",
            "semantic paraphasia",
            None,
            "phonemic paraphasia",
        ],
        "responding": [["LF6", "LF7"], ["LA6", "LA7"], [], ["LC6"]],
        "gain": 6,
    }
    raw, _ = simulation.simulate_stimulation(_N_CONTACTS, trains, rng=0)
    return compute_hfa_map(raw)


def _meg() -> Result:
    epochs, _ = simulation.simulate_language_meg("left", system="ctf151", rng=0)
    return compute_beta_laterality(epochs, rng=0)


def _fmri() -> Result:
    img, _ = simulation.simulate_language_fmri("left", rng=0)
    return compute_map_laterality(img, rng=0)


def _vagus() -> Result:
    return _vagus_at(_NERVE_DISTANCES[1])


def _conduction() -> Result:
    measurements = [_vagus_at(distance) for distance in _NERVE_DISTANCES]
    return estimate_conduction_velocity(measurements, _NERVE_DISTANCES)


def _vagus_at(distance: float) -> VagusEP:
    raw, _ = simulation.simulate_vagus(distance=distance, rng=round(1000 * distance))
    return measure_vagus_ep(epoch_vns_pulses(raw), rng=0)


#: File name, then the section's heading and what computes it.
STEPS: dict[str, tuple[str, Callable[[], Result]]] = {
    "naming": ("Auditory naming", _naming),
    "stimulation": ("Stimulation", _stimulation),
    "meg": ("Language laterality from MEG", _meg),
    "fmri": ("Language laterality from fMRI", _fmri),
    "vagus": ("Vagus nerve", _vagus),
    "conduction": ("Vagus nerve conduction", _conduction),
}
