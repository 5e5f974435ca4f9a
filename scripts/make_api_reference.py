"""Build docs/api.md from the docstrings. Run `python scripts/make_api_reference.py`."""

import inspect
import re
from functools import cached_property
from pathlib import Path

import lmstats as lm
import r_compare

TARGET = Path(__file__).parent.parent / "docs" / "api.md"
SECTIONS = {
    "averaging": "The default estimator",
    "workflows": "Workflows",
    "semiparametric": "Semiparametric estimators",
    "scaling": "Scaling estimators",
    "parametric": "Parametric models",
    "diagnostics": "Tests",
    "core": "Results, warnings and errors",
    "spectral": "Periodogram and filter",
    "processes": "Theoretical moments",
    "simulate": "Simulation",
    "reporting": "Plots and reports",
    "io": "Files",
    "datasets": "Datasets",
    "rcompat": "R's functions",
    "r_compare": "Comparison with R",
}


def signature(function):
    """The call with its defaults and without its annotations."""
    plain = inspect.signature(function)
    parameters = [
        p.replace(annotation=p.empty) for p in plain.parameters.values() if p.name != "self"
    ]
    text = str(plain.replace(parameters=parameters, return_annotation=plain.empty))
    return re.sub(r"<function (\w+) at \w+>", r"\1", text).replace(
        "1.1, 1.15, 1.2, 1.25, 1.3, 1.35, 1.4, 1.45, 1.5, 1.55, 1.6, 1.65, 1.7, 1.75, 1.8, 1.85, "
        "1.9, 1.95",
        "...",
    )


def markdown(docstring):
    """A NumPy-style docstring as Markdown."""
    lead, *parts = re.split(r"\n\n(\w+)\n-+\n", docstring.replace("``", "`"))
    blocks = [lead]
    for title, body in zip(parts[::2], parts[1::2], strict=True):
        if title == "Examples":
            blocks.append(f"```pycon\n{body}\n```")
        elif title == "References":
            blocks.append(f"Reference: {body}")
        else:
            entries = [entry.partition("\n") for entry in re.split(r"\n(?=\S)", body)]
            items = [
                f"- `{head}`" + f": {' '.join(text.split())}" * bool(text)
                for head, _, text in entries
            ]
            blocks.append("\n".join([f"**{title}**\n", *items]))
    return "\n\n".join(blocks)


def members(cls):
    """The public methods and properties that no other documented class has given it."""
    owners = [
        c
        for c in cls.__mro__
        if c is cls or (c.__module__.startswith("lmstats") and c.__name__ not in lm.__all__)
    ]
    for name, member in (item for owner in owners for item in vars(owner).items()):
        is_property = isinstance(member, property | cached_property)
        if not name.startswith("_") and (is_property or inspect.isfunction(member)):
            call = "" if is_property else signature(member)
            yield f"**`.{name}{call}`** {markdown(inspect.getdoc(member))}"


def entry(name, item):
    if inspect.isfunction(item):
        return f"### {name}\n\n`{name}{signature(item)}`\n\n{markdown(inspect.getdoc(item))}"
    parent = item.__mro__[1].__name__
    extends = [f"Extends `{parent}`."] if parent in lm.__all__ else []
    return "\n\n".join([f"### {name}", markdown(inspect.getdoc(item)), *extends, *members(item)])


def build():
    public = {name: getattr(lm, name) for name in lm.__all__}
    for module in (lm.simulate, lm.datasets, lm.rcompat, r_compare):
        public |= {
            f"{module.__name__.split('.')[-1]}.{name}": getattr(module, name)
            for name in module.__all__
        }
    sections = {key: [] for key in SECTIONS}
    for name, item in sorted(public.items(), key=lambda pair: (inspect.isclass(pair[1]), pair[0])):
        if inspect.isfunction(item) or inspect.isclass(item):
            sections[item.__module__.removeprefix("lmstats.").split(".")[0]].append(
                entry(name, item)
            )
    head = (
        "# API reference\n\nBuilt from the docstrings by `scripts/make_api_reference.py`. The "
        "examples "
        "assume\n`import functools, numpy as np, pandas as pd, lmstats as lm`."
    )
    return (
        "\n\n".join(
            [head, *(f"## {SECTIONS[key]}\n\n" + "\n\n".join(e) for key, e in sections.items())]
        )
        + "\n"
    )


if __name__ == "__main__":
    TARGET.write_text(build(), encoding="utf-8")
