"""Describe whichever lmstats is importable. It runs as a script under both versions.

`probe.py record FOLDER` writes the public surface and a pickle of every kind of result.
`probe.py replay FOLDER` loads another version's pickles and writes what can be read from them.
"""

import contextlib
import importlib
import inspect
import io
import json
import pickle
import pkgutil
import re
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import lmstats as lm
import r_compare.__main__
from lmstats.cli import main
from lmstats.core.method import METHODS

NAMESPACES = ("lmstats", "lmstats.simulate", "lmstats.datasets", "lmstats.rcompat", "r_compare")
COMMANDS = ("estimate", "compare", "report", "simulate")
FUTURE = pd.DataFrame({"price": [0.5, -1.0, 2.0]})


def parameters(function):
    """Each parameter's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else _constant(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _constant(value):
    return getattr(value, "__name__", None) or repr(value)


def _is_ours(member):
    return inspect.isfunction(member) and member.__module__.startswith(("lmstats", "r_compare"))


def describe(item):
    """The calls and attributes that a function or a class offers."""
    if inspect.isfunction(item):
        return {"calls": {"": parameters(item)}, "attributes": []}
    if not inspect.isclass(item):
        return {"calls": {}, "attributes": []}
    public = [name for name in dir(item) if not name.startswith("_")]
    calls = {f".{n}": parameters(getattr(item, n)) for n in public if _is_ours(getattr(item, n))}
    if _is_ours(item.__init__):
        calls[""] = [p for p in parameters(item) if not p[0].startswith("_")]
    bases = [f"base {base.__name__}" for base in item.__mro__]
    return {"calls": calls, "attributes": public + bases}


def public_names(example):
    """Everything exported, under each path that leads to it, and what the example imports."""
    paths = {
        f"{space}:{name}" for space in NAMESPACES for name in importlib.import_module(space).__all__
    }
    homes = {f"{getattr(find(path), '__module__', '')}:{path.partition(':')[2]}" for path in paths}
    for module, names in re.findall(r"^from (lmstats\S*) import (.*)", example, re.MULTILINE):
        paths |= {f"{module}:{name}" for name in names.split(", ")}
    modules = {f"{module.name}:" for module in pkgutil.walk_packages(lm.__path__, "lmstats.")}
    return sorted(paths | modules | {home for home in homes if not home.startswith(":")})


def find(path):
    module, _, name = path.partition(":")
    found = importlib.import_module(module)
    return getattr(found, name) if name else found


def surface(paths):
    described = {}
    for path in paths:
        with contextlib.suppress(ImportError, AttributeError):
            described[path] = describe(find(path))
    return described


def flags():
    """The options of each command, and the values that they list."""
    runs = {name: (main, [name]) for name in COMMANDS}
    runs |= {"lmstats": (main, []), "r_compare": (r_compare.__main__.main, [])}
    found = {}
    for name, (entry, arguments) in runs.items():
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            entry([*arguments, "--help"])
        choices = ",".join(re.findall(r"\{(.*?)\}", text.getvalue())).split(",")
        found[name] = sorted({*re.findall(r"(?<![\w-])--?[a-z][\w-]*", text.getvalue()), *choices})
    return found


def specimens():
    """An object of every kind that a user could have stored."""
    nile, inflation = lm.datasets.load_nile(), lm.datasets.load_inflation()
    rng = np.random.default_rng(0)
    exog = pd.DataFrame({"price": rng.standard_normal(len(nile))}, nile.index)
    season = np.resize(rng.normal(0, 200, 12), len(nile))
    made = {name: method.function(nile) for name, method in METHODS.items()}
    made |= {
        "corrected gph": lm.gph(nile, "plugin").bias_corrected(),
        "seasonal estimate": lm.estimate(nile + season),
        "steep estimate": lm.estimate(inflation.cumsum()),
        "regression": lm.arfima(nile + 9 * exog["price"], (1, 1), exog=exog, trend="ct"),
        "differenced": lm.arfima(inflation.cumsum(), (1, 0), diff=1),
        "selected": lm.arfima(nile, "auto", max_order=(1, 1)),
        "subset": lm.arfima(nile, (3, 0), fixed={"ar.L2": 0, "const": 1150}, method="whittle"),
        "appended": lm.arfima(inflation[:-8], diff=0, trend=1).append(inflation[-8:]),
        "exact fgn": lm.fgn(nile, method="exact"),
        "forecast": lm.arfima(inflation, diff=0).get_forecast(4),
        "test": lm.spurious_memory_test(nile),
        "comparison": lm.compare(nile, ["gph", "fexp"]),
        "report": lm.report(nile),
        "configured": lm.configure(lm.gph, m=40),
        "stream": lm.EpochPeriodogram(64).update(nile[:300]),
        "streamed": lm.EpochPeriodogram(64).update(nile).estimate(),
        "fdGPH": lm.rcompat.fdGPH(nile),
        "WhittleEst": lm.rcompat.WhittleEst(nile),
        "FEXPest": lm.rcompat.FEXPest(nile, 3, 0.5),
    }
    return made


def plain(value):
    """A value as JSON holds it; an object of the package stands for itself by its class."""
    if isinstance(value, pd.DataFrame):
        return {str(name): plain(column) for name, column in value.items()}
    if isinstance(value, pd.Series) and value.index.inferred_type != "string":
        return {"labels": list(map(str, value.index)), "values": plain(value.tolist())}
    if isinstance(value, pd.Series | dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | list | tuple):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, str | int | float | None) else type(value).__name__


def read(item):
    """What a user can get from a stored object: attributes, intervals, forecasts, more data."""
    if isinstance(item, lm.Comparison):
        return {"table": plain(item), "rows": item.as_csv(), "remarks": item.remarks()}
    members = {name: getattr(item, name) for name in dir(item) if not name.startswith("_")}
    readings = {name: value for name, value in members.items() if not callable(value)}
    readings |= {name: members[name]() for name in ("to_dict", "conf_int") if name in members}
    if "summary" in members:
        readings["has a summary"] = "=====" in str(item.summary())
    if "plot" in members:
        readings["has a plot"] = bool(item.plot(Figure().subplots()).lines)
    if "log_shape" in members:
        readings["log_shape"] = item.log_shape(np.array([0.1, 1.0, 3.0]))
    if readings.get("method") in ("gph", "weighted_whittle", "log_average_periodogram"):
        readings["corrected"] = item.bias_corrected().d
    if isinstance(item, lm.ParametricResult):
        exog = FUTURE if "price" in item.params else None
        readings["forecast"] = item.get_forecast(3, exog=exog).summary_frame()
        readings["continued"] = item.append(item.series.values[:3], exog=exog).llf
        readings["covariance"] = item.cov_params()
    if isinstance(item, lm.EpochPeriodogram):
        readings["continued"] = item.update(lm.datasets.load_nile()[300:]).estimate().d
    if callable(item):
        readings["called"] = item(lm.datasets.load_nile()).d
    return plain(readings)


def attempt(action, *arguments):
    try:
        return action(*arguments)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def run_example(example):
    with contextlib.redirect_stdout(io.StringIO()):
        exec(example, {"__name__": "example"})
    return "runs"


def record(folder, example):
    pickles = {}
    for name, item in specimens().items():
        pickles[name] = pickle.dumps(item)
        # Reading fills the object's caches, which are then stored with it.
        read(item)
        pickles[f"{name}, after use"] = pickle.dumps(item)
    (folder / "pickles").write_bytes(pickle.dumps(pickles))
    (folder / "names.json").write_text(json.dumps(public_names(example)))


def replay(folder, example):
    pickles = pickle.loads((folder / "pickles").read_bytes())
    return {
        "surface": surface(json.loads((folder / "names.json").read_text())),
        "flags": flags(),
        "stored": {
            name: attempt(lambda stored: read(pickle.loads(stored)), stored)
            for name, stored in pickles.items()
        },
        "fresh": attempt(lambda: {name: read(item) for name, item in specimens().items()}),
        "example": attempt(run_example, example),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    action, folder = sys.argv[1], Path(sys.argv[2])
    example = (folder / "example.py").read_text()
    if action == "record":
        record(folder, example)
    print(json.dumps(replay(folder, example)))
