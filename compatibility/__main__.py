"""``python -m compatibility``: status 1 if this tree breaks anything that was released."""

import sys
import tempfile
from pathlib import Path

from compatibility.check import RELEASED, ROOT, breaks, has_history, record_release

if not has_history():
    sys.exit(f"the released commit {RELEASED} is not in this clone; run git fetch --unshallow")
with tempfile.TemporaryDirectory() as scratch:
    promised = record_release(Path(scratch))
    broken = breaks(promised, ROOT, Path(scratch))
print(*broken, sep="\n", end="\n" * bool(broken))
print(
    f"{len(broken)} breaks against {RELEASED}, in {len(promised['surface'])} names and "
    f"{len(promised['stored'])} stored objects"
)
sys.exit(bool(broken))
