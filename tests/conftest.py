import json
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    """Other programs' figures for the Nile; each block names its source."""
    return json.loads((Path(__file__).parent / "data" / "nile_reference.json").read_text())


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def pdflatex(tmp_path):
    """Compiles a document in ``tmp_path``, and requires it to stay inside its margins."""
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")

    def compile_document(text):
        (tmp_path / "page.tex").write_text(text, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        run = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, errors="replace"
        )
        assert run.returncode == 0, run.stdout[-2000:]
        assert "Overfull" not in run.stdout, run.stdout

    return compile_document
