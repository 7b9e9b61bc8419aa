import json
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "arcwise", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("arcwise")

os.environ["ARCWISE_CONFIRM_ALL"] = "1"
# Or NumPy's idle threads would spin, on cores that the other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


pytest.register_assert_rewrite("tests.support.xcsp")


def pytest_runtest_setup(item):
    if os.name != "posix" and item.get_closest_marker("posix"):
        pytest.skip("needs POSIX")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, checks its status, and returns what it printed."""
    from arcwise.cli.main import run  # Only once the environment is set.

    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        actual = run(line.split())
        printed = capsys.readouterr()
        assert actual == status, printed
        return json.loads(printed.out) if "--json" in line and printed.out else "".join(printed)

    return call


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright keeps an event loop running in this thread."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    quiet = "background-networking component-update sync quic".split()
    with api.sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in quiet)]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)
