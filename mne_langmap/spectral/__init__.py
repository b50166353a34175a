"""Fast transforms, and the mains frequency that they must avoid."""

from ._fourier import fourier_bank, window_power
from ._mains import MAINS, mains_frequencies
from ._morlet import MorletBank

__all__ = ["MAINS", "MorletBank", "fourier_bank", "mains_frequencies", "window_power"]
