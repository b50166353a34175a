"""A job is one analysis of one patient's recording, or of runs that belong together."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..io import find_sidecar

_SIDECARS = [
    ("channels", ".tsv"),
    ("events", ".tsv"),
    ("electrodes", ".tsv"),
]


class Outcome(NamedTuple):
    """A row of the cohort's table."""

    patient: str
    recording: str
    analysis: str | None
    status: str
    message: str
    file: str | None = None


@dataclass(frozen=True)
class Job:
    """All that a worker needs to know, as plain data."""

    analysis: str
    entities: dict[str, str]
    recordings: tuple[Path, ...]
    options: dict[str, Any]
    electrodes: dict[str, str]
    bad: list[str]
    seed: int

    @property
    def patient(self) -> str:
        """The patient's BIDS name, such as ``sub-01``."""
        return f"sub-{self.entities['sub']}"

    @property
    def name(self) -> str:
        """The entities besides the patient, such as ``ses-1_task-naming``."""
        return "_".join(f"{k}-{v}" for k, v in self.entities.items() if k != "sub")

    @property
    def file(self) -> Path:
        """The saved result, within the output folder."""
        session = f"ses-{self.entities['ses']}" if "ses" in self.entities else ""
        name = f"{self.patient}_{self.name}_desc-{self.analysis}_result.h5"
        return Path(self.patient, session, self.recordings[0].parent.name, name)

    def outcome(self, status: str, message: str) -> Outcome:
        """Return the job's row."""
        file = None if status == "failed" else self.file.as_posix()
        return Outcome(self.patient, self.name, self.analysis, status, message, file)

    def settings(self) -> dict[str, Any]:
        """Return the settings on which the result depends."""
        return {
            self.analysis: self.options,
            "electrodes": self.electrodes,
            "bad": self.bad,
            "seed": self.seed,
        }

    def sources(self) -> list[Path]:
        """Return the files on which the result depends."""
        found: list[Path | None] = []
        for path in self.recordings:
            # Headers, data, markers, the parts of a split FIF, and the JSON sidecar.
            pattern = f"{path.stem.replace('_split-01', '_split-*')}.*"
            found += [*path.parent.glob(pattern), *path.rglob("*")]
            found += [find_sidecar(path, *ending) for ending in _SIDECARS]
            found += [find_sidecar(path, path.parent.name, ".json")]
            found += path.parent.glob("*_coordsystem.json")
        if "subjects_dir" in self.electrodes:
            mri = Path(self.electrodes["subjects_dir"], self.patient, "mri")
            found += [*mri.glob("transforms/talairach.xfm"), *mri.glob("orig.mgz")]
        files = {path for path in found if path and path.is_file()}
        return sorted({path for path in files if path.suffix != ".lock"})


@dataclass(frozen=True)
class Patient:
    """One worker's share: a patient's jobs, and where their files are."""

    name: str
    jobs: list[Job]
    root: Path
    out: Path
    report: bool
