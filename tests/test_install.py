"""The package works when installed elsewhere, with no checkout and no development tools."""

import subprocess
import sys
import venv
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.install
ROOT = Path(__file__).resolve().parent.parent


def wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_reproduces_the_paper(source, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)

    def run(program, *arguments):
        subprocess.run([tmp_path / "env" / "bin" / program, *arguments], cwd=tmp_path, check=True)

    run("pip", "install", "--quiet", source(tmp_path / "dist"))
    run("recipcoop", "reproduce", "--out", "paper")
    run("recipcoop", "run", "ios", "--out", "ios")
    claims = pd.read_csv(tmp_path / "paper" / "claims.csv", index_col="id")
    assert claims.computed[["emergence", "ios_score"]].tolist() == [15235, 43]
    assert (tmp_path / "ios" / "report.html").exists()
