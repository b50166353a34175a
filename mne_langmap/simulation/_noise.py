"""Background activity."""

import numpy as np
from scipy import fft


def power_law_noise(
    shape: tuple[int, ...],
    sfreq: float,
    rng: np.random.Generator,
    *,
    exponent: float = 1.0,
    band: tuple[float, float] = (0.0, np.inf),
) -> np.ndarray:
    """Draw Gaussian noise of unit variance whose power falls as 1/f**exponent.

    Time is the last axis. The spectrum is flat below 1 Hz and zero outside ``band``.
    """
    n_fft = fft.next_fast_len(shape[-1], real=True)
    freqs = fft.rfftfreq(n_fft, 1 / sfreq)
    gain = np.maximum(freqs, 1.0) ** (-exponent / 2)
    gain *= (freqs > band[0]) & (freqs <= band[1])
    gain /= np.sqrt(2 * (gain**2).sum() / n_fft)
    white = rng.standard_normal((*shape[:-1], n_fft), dtype=np.float32)
    shaped = fft.irfft(fft.rfft(white) * gain.astype(np.float32), n_fft)
    return shaped[..., : shape[-1]]
