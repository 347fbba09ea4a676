import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Find a reference file that is not ours to ship, in a folder beside the clone."""

    def find(name):
        path = SHARED / name
        if not path.exists():
            if os.environ.get("CI") == "true" and SHARED.exists():
                pytest.fail(f"the reference file {name} is missing")
            pytest.skip(f"needs the reference file ../shared/{name}")
        return path

    return find


@pytest.fixture
def cli(tmp_path):
    """Run the `recipcoop` command in a scratch folder."""

    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "recipcoop", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )

    return run
