"""One report of everything that is known of a patient."""

from ._report import make_patient_report

__all__ = ["make_patient_report"]
