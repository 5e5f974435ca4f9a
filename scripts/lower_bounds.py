"""Print pip constraints that hold each dependency at the lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    name, version = re.fullmatch(r"([\w-]+)(?:\[.*\])?>=(.*)", requirement).groups()
    print(f"{name}=={version}")
