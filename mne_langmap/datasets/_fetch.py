"""Find a sample set on disk, or download it."""

import os
from pathlib import Path
from typing import Any

import pandas as pd
import pooch

from ..runtime import PathLike, Verbose, collect_messages, count, progress, warn
from ._registry import list_files

LOCAL_COPY = "MNE_LANGMAP_DATA"


def fetch(
    name: str,
    *,
    path: PathLike | None = None,
    download: bool = True,
    verbose: Verbose = None,
) -> Path:
    """Return the folder of a sample set, downloading what is missing.

    Every file is checked against its SHA-256 hash at every call. A download takes
    its file's name only once it has passed that check.

    Parameters
    ----------
    name : str
        A name from :func:`list_datasets`.
    path : path-like | None
        The folder in which sets are kept. By default, the local copy that the
        environment variable ``MNE_LANGMAP_DATA`` names if it holds the whole set, and
        otherwise the user's cache. That local copy is only ever read.
    download : bool
        Whether to use the network. If False, a missing file raises FileNotFoundError.
    verbose : bool | str | int | None
        MNE's log level for this call.

    Returns
    -------
    folder : pathlib.Path
        The folder that holds the set's files.

    Raises
    ------
    OSError
        If a file cannot be had. The message says how to place it by hand.
    """
    files = list_files(name)
    with collect_messages(verbose):
        if path is None and (copy := _find_local_copy(name, files)):
            return copy
        root = Path(pooch.os_cache("mne-langmap") if path is None else path)
        root = root.expanduser().absolute()
        missing = _missing(files, root)
        if missing and not download:
            raise FileNotFoundError(
                f"The sample set {name} is not on this computer. Get it with "
                f"'mne-langmap fetch {name}', or set {LOCAL_COPY} to a copy."
            )
        for file in progress(missing, f"Downloading {name}"):
            _download(file, root / file.path)
    return root / name


def _find_local_copy(name: str, files: pd.DataFrame) -> Path | None:
    if not (setting := os.environ.get(LOCAL_COPY)):
        return None
    root = Path(setting).expanduser().absolute()
    if not root.is_dir():
        warn(f"{LOCAL_COPY} names no folder, so the cache is used instead.")
    if not (root / name).is_dir():
        return None
    if missing := _missing(files, root):
        warn(
            f"The copy of {name} in {LOCAL_COPY} has {count(len(missing), 'file')} "
            f"missing or damaged, such as {missing[0].path}. The cache is used instead."
        )
        return None
    return root / name


def _missing(files: pd.DataFrame, root: Path) -> list[Any]:
    def is_whole(path: Path, sha256: str) -> bool:
        return path.is_file() and pooch.file_hash(path) == sha256

    return [f for f in files.itertuples() if not is_whole(root / f.path, f.sha256)]


def _download(file: Any, target: Path) -> None:
    import requests

    if target.exists():
        warn(f"{file.path} differs from the published file, and is downloaded again.")
    # Unlike pooch.retrieve, this leaves the progress report to the caller.
    store = pooch.Pooch(
        target.parent, "", {target.name: file.sha256}, {target.name: file.url}
    )
    try:
        store.fetch(target.name, downloader=pooch.HTTPDownloader(chunk_size=2**16))
        return
    except requests.HTTPError as error:
        cause = f"the server answered {str(error).partition(' for url')[0]}"
    except requests.exceptions.ChunkedEncodingError:
        cause = "the transfer broke off"
    except requests.RequestException:
        cause = "there is no connection to the server"
    except ValueError:
        cause = "the server sent a file with the wrong hash, which was not kept"
    except OSError:
        cause = (
            f"the folder {target.parent} cannot be written; choose another with path= "
            "(--out on the command line)"
        )
    raise OSError(
        f"Cannot download {file.path}: {cause}. To place it by hand, get {file.url} "
        f"(SHA-256 {file.sha256}) and save it as {target}, or set {LOCAL_COPY} to a "
        "folder that holds the whole set."
    )
