"""Module paths of released versions, which imports and pickles still name."""

import sys
from importlib import import_module
from types import ModuleType

MOVED = {
    "core.fits": ["released.kernels", "core.estimates"],
    "core.method": ["core.errors"],
    "core.tables": ["core.latex"],
    "parametric.differencing": ["parametric.engine.specification"],
    "parametric.families": ["parametric.engine.families"],
    "parametric.fitting": ["parametric.engine.fitting", "parametric.engine.search"],
    "parametric.likelihood": ["parametric.engine.candidates"],
    "parametric.mean_model": ["parametric.engine.mean_model", "parametric.engine.regressors"],
    "parametric.residual_tests": ["parametric.engine.residual_tests"],
    "semiparametric.asymptotics": ["solvers.asymptotics"],
    "semiparametric.band_selection": ["averaging.posterior"],
    "semiparametric.bandwidth_sums": ["solvers.bandwidth_sums"],
    "semiparametric.bootstrap": ["solvers.bootstrap"],
    "semiparametric.bootstrap_bandwidth": ["solvers.bootstrap_bandwidth"],
    "semiparametric.cosine_regression": ["solvers.cosine_regression"],
    "semiparametric.global_search": ["solvers.global_search"],
    "semiparametric.lepskii": ["solvers.lepskii"],
    "semiparametric.log_linear_whittle": ["solvers.log_linear_whittle"],
    "semiparametric.narrowband": ["solvers.narrowband"],
    "semiparametric.regression": ["solvers.regression"],
    "semiparametric.scaling": ["scaling.slopes", "scaling.dfa", "scaling.rescaled_range"],
    "semiparametric.scoring": ["solvers.scoring"],
    "semiparametric.shape_averaging": ["averaging.shape_averaging"],
    "semiparametric.shape_dictionary": ["averaging.shape_dictionary"],
    "semiparametric.window_statistics": ["scaling.window_statistics"],
    "workflows.panel": ["workflows.rolling"],
    "workflows.parallel": ["core.parallel"],
    "spectral.fractional": ["differencing.filters"],
    "workflows.estimate": ["averaging.estimate", "averaging.results"],
}
"""Each released module, and the modules that hold its names now; the first to have a name wins."""


def keep_released_paths() -> None:
    """Make every path in ``MOVED`` importable, with the names that it had."""
    for old, homes in MOVED.items():
        path = f"lmstats.{old}"
        module = sys.modules.setdefault(path, ModuleType(path, f"Moved to lmstats.{homes[0]}."))
        for home in homes:
            for name, value in vars(import_module(f"lmstats.{home}")).items():
                if not name.startswith("__"):
                    vars(module).setdefault(name, value)
        package, _, leaf = path.rpartition(".")
        setattr(import_module(package), leaf, module)
