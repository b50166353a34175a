"""Which sample sets there are, and the files of each."""

from pathlib import Path

import pandas as pd

from ..runtime import check_option

REGISTRY = Path(__file__).with_name("_registry.tsv")

# Content and licence. Each has a card in the repository's datasets folder.
_SETS = {
    "ecog_words": ("ECoG while hearing and seeing words", "GPL-3.0"),
    "ecog_fingerflex": ("Motor ECoG during finger flexion", "CC-BY-SA-4.0"),
    "seeg_clinical": ("Clinical SEEG clip with positions", "BSD-3-Clause"),
    "ds005545": ("Auditory naming in BIDS, first patient", "CC0-1.0"),
    "ds005169": ("A stimulation train in BIDS, first patient", "CC0-1.0"),
    "meg_beta_maps": ("Two MEG beta maps in MNI space", "GPL-3.0"),
    "nerve_cap": ("Auditory nerve potentials at 13 levels", "BSD-3-Clause"),
    "fieldtrip_users": ("Files that FieldTrip's users saved", "GPL and others"),
}


def list_datasets() -> pd.DataFrame:
    """List the sample sets. Nothing is downloaded.

    Returns
    -------
    table : pandas.DataFrame
        The columns ``name``, ``content``, ``licence`` and ``bytes``.
    """
    rows = [
        (name, *about, list_files(name)["bytes"].sum()) for name, about in _SETS.items()
    ]
    return pd.DataFrame(rows, columns=["name", "content", "licence", "bytes"])


def list_files(name: str) -> pd.DataFrame:
    """Return the ``path``, ``bytes``, ``sha256`` and ``url`` of a set's files."""
    check_option("name", name, _SETS)
    files = pd.read_csv(REGISTRY, sep="\t")
    return files[files["path"].str.startswith(f"{name}/")]
