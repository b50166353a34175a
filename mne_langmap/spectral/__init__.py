"""Fast transforms."""

from ._morlet import MorletBank

__all__ = ["MorletBank"]
