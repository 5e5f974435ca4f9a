import ast
import shutil
import subprocess
import sys
import zipfile

import pytest

LAYERS = [
    {"core"},
    {"spectral"},
    {"processes", "simulate"},
    {"semiparametric"},
    {"parametric"},
    {"diagnostics"},
    {"workflows"},
    {"reporting"},
    {"datasets", "io", "rcompat"},
    {"cli", "__main__", "__init__"},
]


def rank(name):
    return next(i for i, layer in enumerate(LAYERS) if name in layer)


def test_a_layer_imports_only_those_above_it(root):
    upward = []
    for path in (root / "lmstats").rglob("*.py"):
        own, tree = (
            path.relative_to(root / "lmstats").parts[0].removesuffix(".py"),
            ast.parse(path.read_text()),
        )
        for node in ast.walk(tree):
            module = getattr(node, "module", None) or ""
            if isinstance(node, ast.ImportFrom) and module.startswith("lmstats."):
                target = module.split(".")[1]
                is_lazy_plot = target == "reporting" and node not in tree.body
                if rank(target) > rank(own) and not is_lazy_plot:
                    upward.append((path.name, module))
    assert upward == []


def test_import_and_estimation_load_no_heavy_library():
    code = (
        "import sys, lmstats as lm; lm.local_whittle(lm.datasets.load_nile()).conf_int();"
        "print(sorted({'statsmodels', 'matplotlib', 'rpy2', 'dask', 'joblib'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
        == "[]\n"
    )


def test_wheel_holds_the_data_and_runs_outside_the_checkout(root, tmp_path):
    pytest.importorskip("hatchling")
    source = tmp_path / "source"
    for name in ("lmstats", "r_compare"):
        shutil.copytree(root / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, source)
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=source, check=True
    )
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    code = (
        "import lmstats as lm, r_compare; print(lm.__file__);"
        "x = lm.datasets.load_nile(); lm.dfa(x); print(lm.report(x).result.summary());"
        "print(sorted(r_compare.suite.load_recording()))"
    )
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path / "site", capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith(str(tmp_path)) and "Nile minima" in run.stdout
    assert (tmp_path / "site/lmstats/py.typed").exists() and (
        tmp_path / "site/r_compare/peers.R"
    ).exists()
