"""Analyse one patient, and write the results and the report."""

import contextvars
import threading
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

from ..runtime import collect_messages
from ..tables import write_table
from ._analyses import ANALYSES
from ._jobs import Job, Outcome, Patient
from ._records import Record
from ._reports import write_patient_report

# Figures, warning filters and MNE's log level are shared by a Dask worker's threads.
_ONE_AT_A_TIME = threading.Lock()


def process_patient(patient: Patient) -> list[Outcome]:
    """Bring a patient's outputs up to date. A failure is returned, never raised."""
    # As in another process, a patient's messages must not reach the run's own.
    return contextvars.Context().run(_process_patient, patient)


def _process_patient(patient: Patient) -> list[Outcome]:
    # With one BLAS thread, sums come out alike in every process.
    with _ONE_AT_A_TIME, threadpool_limits(1), warnings.catch_warnings():
        # Ours are kept in the results, where they are tied to their patient.
        warnings.simplefilter("ignore", RuntimeWarning)
        outcomes = [_try_job(job, patient) for job in patient.jobs]
        try:
            _update_report(patient, outcomes)
        except Exception as error:
            message = _explain(error, patient)
            outcomes.append(Outcome(patient.name, "all", "report", "failed", message))
    return outcomes


def give_up(patient: Patient, reason: str) -> list[Outcome]:
    """Account for a patient whose worker never answered."""
    (patient.out / f"{patient.name}.html").unlink(missing_ok=True)  # it may be stale
    return [job.outcome("failed", reason) for job in patient.jobs]


def _try_job(job: Job, patient: Patient) -> Outcome:
    try:
        return _run_job(job, patient.root, patient.out)
    except Exception as error:
        return job.outcome("failed", _explain(error, patient))


def _run_job(job: Job, root: Path, out: Path) -> Outcome:
    if not out.is_dir():
        raise FileNotFoundError("The worker cannot see the output folder. Share it.")
    saved, table = outputs = [out / job.file, (out / job.file).with_suffix(".tsv")]
    record = Record(saved.with_suffix(".json"), root, job.sources(), job.settings())
    if record.is_current(outputs):
        return job.outcome("reused", record.saved.get("Description", ""))
    with collect_messages("warning") as messages:
        result = ANALYSES[job.analysis].compute(job)
    # What the readers said belongs with the result, too.
    result.warnings = list(dict.fromkeys([*messages, *result.warnings]))
    saved.parent.mkdir(parents=True, exist_ok=True)
    result.save(saved, overwrite=True)
    write_table(result.to_data_frame(), table, overwrite=True)
    sources = [path.relative_to(root).as_posix() for path in job.recordings]
    record.save(
        outputs,
        {
            "Description": result.summary(),
            "Sources": [f"bids:raw:{source}" for source in sources],
            "Parameters": result.parameters,
            "Warnings": result.warnings,
            "Simulated": result.simulated,
        },
    )
    return job.outcome("computed", result.summary())


def _update_report(patient: Patient, outcomes: list[Outcome]) -> None:
    path = patient.out / f"{patient.name}.html"
    files = [patient.out / row.file for row in outcomes if row.file]
    failures = [row for row in outcomes if row.status == "failed"]
    record = Record(
        path.with_name(f"{patient.name}_report.json"),
        patient.out,
        files,
        {"failures": failures},
    )
    if record.is_current([path]):
        return
    # No report is better than one of results that no longer stand.
    path.unlink(missing_ok=True)
    if patient.report and files:
        with collect_messages("warning"):
            write_patient_report(path, outcomes)
        record.save([path], {})


def _explain(error: Exception, patient: Patient) -> str:
    """Say what went wrong in one line, without the folders of this computer."""
    text = " ".join(str(error).split())
    for folder in (patient.out, patient.root):
        text = text.replace(f"{folder}/", "").replace(f"{folder}\\", "")
    expected = isinstance(error, ValueError | OSError | ImportError)
    return text if expected else f"{type(error).__name__}: {text}"
