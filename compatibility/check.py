"""Run the probe under the released commit and under a tree, and list what no longer holds."""

import io
import json
import math
import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

RELEASED = "53c2a53"
ROOT = Path(__file__).parent.parent
# Stored numbers are recomputed from stored parameters, so only rounding may differ.
TOLERANCE = {"rel_tol": 1e-7, "abs_tol": 1e-7}
CORRECTED = {
    r"stored/[a-z ]*estimate[a-z, ]*/tvalues/d": "it disagreed with its p-value",
}
"""Stored readings that were wrong in the release, and why."""
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def has_history():
    """Whether the released commit is in this clone."""
    command = ["git", "-C", ROOT, "cat-file", "-e", f"{RELEASED}^{{commit}}"]
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


def probe(action, tree, folder):
    """The probe's findings with the package in ``tree``."""
    command = [sys.executable, Path(__file__).with_name("probe.py"), action, folder]
    environment = os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1"}
    run = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
    if run.returncode:
        raise RuntimeError(f"the probe failed in {tree}:\n{run.stderr}")
    return json.loads(run.stdout)


def record_release(folder):
    """Unpack the released commit into ``folder``, and return what it promises."""
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASED])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        for member in files:
            if member.isfile():
                (target := folder / "release" / member.name).parent.mkdir(
                    parents=True, exist_ok=True
                )
                target.write_bytes(files.extractfile(member).read())
    page = (folder / "release/docs/architecture.md").read_text(encoding="utf-8")
    (folder / "example.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    promised = probe("record", folder / "release", folder)
    failed = [text for text in promised["stored"].values() if isinstance(text, str)]
    if failed or isinstance(promised["fresh"], str) or promised["example"] != "runs":
        raise RuntimeError(f"the probe does not suit the release itself: {failed or promised}")
    return promised


def breaks(promised, tree, folder):
    """Every promise of the release that the package in ``tree`` does not keep."""
    found = probe("replay", tree, folder)
    return [
        *_surface_breaks(promised["surface"], found["surface"]),
        *(
            f"{command} has lost {flag}"
            for command, flags in promised["flags"].items()
            for flag in flags
            if flag not in found["flags"][command]
        ),
        *_differences("stored", promised["stored"], found["stored"], with_values=True),
        *_differences("fresh", promised["fresh"], found["fresh"], with_values=False),
        *_differences("the example", promised["example"], found["example"], with_values=True),
    ]


def _surface_breaks(promised, found):
    for path, old in promised.items():
        if (new := found.get(path)) is None:
            yield f"{path} cannot be imported"
            continue
        yield from (f"{path} has lost {a}" for a in old["attributes"] if a not in new["attributes"])
        for call, parameters in old["calls"].items():
            for fault in _call_breaks(parameters, new["calls"].get(call, [])):
                yield f"{path}{call}: {fault}"


def _call_breaks(old, new):
    by_name = {
        name: (position, kind, default) for position, (name, kind, default) in enumerate(new)
    }
    for position, (name, kind, default) in enumerate(old):
        if name not in by_name:
            yield f"the argument {name} is gone"
            continue
        place, new_kind, new_default = by_name[name]
        if kind in _POSITIONAL and (place != position or new_kind not in _POSITIONAL):
            yield f"the argument {name} has moved"
        if default not in (None, new_default) and (default != "<factory>" or new_default is None):
            yield f"the default of {name} was {default} and is {new_default}"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default is None and not kind.startswith("VAR_"):
            yield f"the new argument {name} is required"


def _differences(where, old, new, *, with_values):
    """Keys must stay. Values must too for what was stored; a fresh estimate may be corrected."""
    if any(re.fullmatch(pattern, where) for pattern in CORRECTED):
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from _differences(f"{where}/{key}", value, new[key], with_values=with_values)
            else:
                yield f"{where} has lost {key}"
    elif isinstance(old, dict) or (with_values and not _is_same(old, new)):
        yield f"{where} was {str(old)[:60]} and is {str(new)[:200]}"


def _is_same(old, new):
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_is_same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, **TOLERANCE) or (math.isnan(old) and math.isnan(new))
    return old == new
