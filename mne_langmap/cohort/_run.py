"""Run every analysis on every patient of a BIDS dataset."""

from collections.abc import Iterable, Mapping
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import pandas as pd

from ..runtime import (
    PathLike,
    Verbose,
    as_plain_data,
    check_readable,
    collect_messages,
    join_names,
    warn,
)
from ._derivatives import default_output, open_derivatives
from ._executors import map_on_dask, map_on_joblib
from ._group import any_simulated, pool_results, write_group_results
from ._jobs import Outcome, Patient
from ._plan import plan_jobs
from ._records import software_versions
from ._reports import write_group_report
from ._result import Cohort
from ._settings import read_settings
from ._worker import give_up, process_patient


def run_cohort(
    bids_root: PathLike,
    settings: PathLike | Mapping[str, Any] | None = None,
    *,
    out: PathLike | None = None,
    patients: Iterable[str] | str | None = None,
    reports: bool = True,
    n_jobs: int | None = None,
    scheduler: Any = None,
    verbose: Verbose = None,
) -> Cohort:
    """Analyse every patient of a BIDS dataset, and write derivatives and reports.

    A second run redoes only what changed, so it also completes a run that was killed.
    One patient's failure is listed, and does not stop the others.

    Parameters
    ----------
    bids_root : path-like
        The top folder of the dataset, with up to 10,000 patients.
    settings : path-like | dict | None
        A TOML file, or a dict of the same shape, with a table for each analysis to
        run. By default, tasks with usual names are analysed with default options.
    out : path-like | None
        The folder for the outputs: new, empty, or of an earlier run. By default,
        ``derivatives/mne-langmap`` in the dataset.
    patients : list of str | None
        The BIDS labels to analyse, such as ``"01"``; by default all. The group report
        covers only these.
    reports : bool
        Whether to write the HTML reports, which take longer than most analyses.
    n_jobs : int | None
        How many patients joblib analyses at a time; -1 uses every core.
    scheduler : str | distributed.Client | None
        The address of a Dask scheduler, or a client, to use in place of joblib. Its
        workers must see the dataset and ``out`` under the same paths.
    verbose : bool | str | int | None
        MNE's log level for this call.

    Returns
    -------
    cohort : Cohort
        What became of every recording, and the results across patients.
    """
    if scheduler is not None and n_jobs is not None:
        raise ValueError(
            "Give n_jobs or scheduler, not both: a cluster sets its own size."
        )
    root = check_readable(bids_root).resolve()
    folder = Path(out or default_output(root)).expanduser().resolve()
    with collect_messages(verbose) as messages:
        chosen = read_settings(settings)
        jobs, skipped = plan_jobs(root, chosen, patients)
        shares = [
            Patient(name, list(own), root, folder, reports)
            for name, own in groupby(jobs, lambda job: job.patient)
        ]
        with open_derivatives(folder, root):
            done = (
                map_on_joblib(process_patient, shares, give_up, n_jobs)
                if scheduler is None
                else map_on_dask(process_patient, shares, give_up, scheduler)
            )
            rows = sorted(chain(*done, skipped), key=lambda row: row.patient)
            cohort = Cohort(
                _table=pd.DataFrame(rows, columns=Outcome._fields),
                groups=pool_results(rows, folder, chosen.group),
                parameters={
                    "settings": as_plain_data(chosen.as_given),
                    "rng": chosen.seed,
                    "software": software_versions(),
                },
                warnings=list(messages),
                simulated=any_simulated(rows, folder),
            )
            write_group_results(cohort, folder)
            if reports:
                write_group_report(cohort, folder)
    if len(failures := cohort.failures):
        warn(
            f"An analysis failed for {join_names(failures['patient'].unique())}. The "
            "cohort's table gives the causes."
        )
    return cohort
