"""Downloads, against a server on loopback."""

import hashlib
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import Mock

import pooch
import pytest

from mne_langmap.cli import main
from mne_langmap.datasets import _registry, fetch

CONTENT = bytes(range(256)) * 1000
FILES = ["nerve_cap/a.bin", "nerve_cap/deep/b.bin"]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.fault if self.path.endswith("b.bin") else None
        self.send_response(404 if fault == "absent" else 200)
        self.send_header("Content-Length", len(CONTENT))
        self.end_headers()
        bodies = {"wrong": CONTENT[::-1], "broken": CONTENT[:1000], "absent": b""}
        self.wfile.write(bodies.get(fault, CONTENT))

    def log_message(self, *args):
        pass


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.delenv("MNE_LANGMAP_DATA", raising=False)
    return tmp_path / "cache"


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch, cache):
    """A server, and a registry that knows no other address."""
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.fault = [], None
    server.url = f"http://127.0.0.1:{server.server_port}"
    digest = hashlib.sha256(CONTENT).hexdigest()
    rows = [f"{path}\t{len(CONTENT)}\t{digest}\t{server.url}/{path}" for path in FILES]
    registry = tmp_path / "registry.tsv"
    registry.write_text("\n".join(["path\tbytes\tsha256\turl", *rows]))
    monkeypatch.setattr(_registry, "REGISTRY", registry)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    thread = threading.Thread(target=server.serve_forever, args=[0.01])
    thread.start()
    yield server
    server.shutdown()
    server.server_close()
    thread.join()


def contents(root):
    files = (path for path in root.rglob("*") if path.is_file())
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in files}


def test_a_good_set_is_downloaded_once(server, cache):
    assert fetch("nerve_cap") == fetch("nerve_cap") == cache / "nerve_cap"
    assert contents(cache) == dict.fromkeys(FILES, CONTENT)
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("wrong", "wrong hash"), ("broken", "broke off"), ("absent", "answered 404")],
)
def test_a_bad_download_is_not_kept_and_the_next_call_goes_on(
    server, cache, fault, cause
):
    server.fault = fault
    with pytest.raises(OSError, match=cause) as caught:
        fetch("nerve_cap")
    assert f"by hand, get {server.url}/{FILES[1]}" in str(caught.value)
    assert f"save it as {cache / FILES[1]}" in str(caught.value)
    assert contents(cache) == {FILES[0]: CONTENT}
    server.fault = None
    fetch("nerve_cap")
    assert server.requests == [f"/{FILES[index]}" for index in (0, 1, 1)]


def test_without_a_connection_files_can_be_placed_by_hand(server, cache):
    server.shutdown()
    server.server_close()
    for _ in FILES:
        with pytest.raises(OSError, match="no connection") as caught:
            fetch("nerve_cap")
        target = str(caught.value).split("save it as ")[1].split(", or set")[0]
        (cache / target).write_bytes(CONTENT)
    assert fetch("nerve_cap") == cache / "nerve_cap"
    assert contents(cache) == dict.fromkeys(FILES, CONTENT)


@pytest.mark.parametrize("obstacle", ["file", "permission"])
def test_an_unwritable_cache_is_explained(cache, obstacle, monkeypatch):
    if obstacle == "file":
        cache.touch()
    else:
        # A folder's mode would not stop root, which runs many CI jobs.
        monkeypatch.setattr(os, "makedirs", Mock(side_effect=PermissionError))
    with pytest.raises(OSError, match=r"cannot be written.*--out.*by hand"):
        fetch("nerve_cap")


def test_a_damaged_file_is_replaced(cache):
    (fetch("nerve_cap") / "a.bin").write_bytes(CONTENT[::-1])
    with pytest.warns(RuntimeWarning, match="differs from the published"):
        fetch("nerve_cap")
    assert contents(cache) == dict.fromkeys(FILES, CONTENT)


def test_a_local_copy_is_used_and_never_written(server, cache, tmp_path, monkeypatch):
    folder = fetch("nerve_cap", path=tmp_path / "copy")
    monkeypatch.setenv("MNE_LANGMAP_DATA", str(folder.parent))
    assert fetch("nerve_cap") == folder
    assert len(server.requests) == 2
    (folder / "a.bin").write_bytes(b"edited")
    with pytest.warns(RuntimeWarning, match="1 file missing or damaged"):
        assert fetch("nerve_cap") == cache / "nerve_cap"
    assert (folder / "a.bin").read_bytes() == b"edited"


def test_the_network_can_be_forbidden(server):
    with pytest.raises(FileNotFoundError, match="mne-langmap fetch nerve_cap"):
        fetch("nerve_cap", download=False)
    assert not server.requests


def test_the_command(server, tmp_path, capsys):
    assert main(["fetch"]) == 0
    assert "ecog_words" in capsys.readouterr().out
    assert main(["fetch", "nerve_cap", "words"]) == 1
    assert "got 'words'" in capsys.readouterr().err
    assert not server.requests
    assert main(["fetch", "nerve_cap", "--out", str(tmp_path / "here")]) == 0
    assert capsys.readouterr().out == f"{tmp_path / 'here' / 'nerve_cap'}\n"
    server.fault = "wrong"
    assert main(["fetch", "nerve_cap"]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1
