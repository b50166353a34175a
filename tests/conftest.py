"""Fixtures for every test: no display, no network, local data, and a browser."""

import os
import shutil
import socket
from pathlib import Path

import matplotlib
import mne
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

matplotlib.use("Agg")
mne.set_log_level("warning")
settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True)
settings.load_profile("quick")


def _unavailable(reason):
    if os.environ.get("MNE_LANGMAP_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(autouse=True, scope="session")
def _one_blas_thread():
    import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that it is limited too)

    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    resolve = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        if host not in ("127.0.0.1", "localhost", "::1", None):
            raise socket.gaierror(f"Tests must not reach the network: {host}")
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def data_dir():
    """The local copy of the real recordings."""
    folder = os.environ.get("MNE_LANGMAP_DATA")
    if not folder or not Path(folder, "ecog_words").is_dir():
        _unavailable("MNE_LANGMAP_DATA does not point at a copy of the sample data")
    return Path(folder)


@pytest.fixture
def report_html(tmp_path):
    """Render results into a report, and return its HTML."""
    from mne_langmap import add_to_report

    def render(*results):
        report = mne.Report(title="Test")
        for result in results:
            add_to_report(report, result)
        report.save(tmp_path / "report.html", open_browser=False, overwrite=True)
        return (tmp_path / "report.html").read_text("utf-8")

    return render


@pytest.fixture
def open_in_browser():
    """Open an HTML file offline; return the page, and a live list of its problems."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        _unavailable("Chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable,
            args=["--enable-unsafe-swiftshader", "--use-angle=swiftshader"],
        )

        def open_page(path):
            context = browser.new_context(
                offline=True, viewport={"width": 1366, "height": 768}
            )
            page, problems = context.new_page(), []
            page.on("pageerror", lambda error: problems.append(str(error)))
            page.on("requestfailed", lambda request: problems.append(request.url))
            page.goto(Path(path).as_uri(), timeout=120_000)
            return page, problems

        yield open_page
        browser.close()
