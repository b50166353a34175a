"""Every patient of a BIDS dataset, on joblib or Dask."""

from ._derivatives import default_output
from ._result import Cohort
from ._run import run_cohort

__all__ = ["Cohort", "default_output", "run_cohort"]
