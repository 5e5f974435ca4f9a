"""The ``lmstats`` command."""

import argparse
import ast
import inspect
import json
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lmstats import simulate
from lmstats.core.dates import format_label
from lmstats.core.method import METHODS, find_method
from lmstats.core.storage import write_atomically
from lmstats.core.tables import write_csv
from lmstats.core.version import __version__
from lmstats.io.arguments import (
    Parser,
    add_input_options,
    load_input,
    load_table,
    name_and_value,
    run_command,
)
from lmstats.reporting.report import report
from lmstats.workflows.batch import Estimator, configure
from lmstats.workflows.compare import compare
from lmstats.workflows.panel import panel, rolling

_TABLE_FORMATS = ("text", "markdown", "html", "latex", "csv")


def _literal(text: str) -> Any:
    """A number, tuple, None or bool as Python writes it; anything else stays text."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return {"true": True, "false": False}.get(text, text)


def _setting(text: str) -> tuple[str, Any]:
    name, value = name_and_value(text)
    return name, _literal(value)


def _emit(text: str, output: str | None) -> None:
    if output is None:
        print(text)
    else:
        write_atomically(output, text + "\n")


def _protect_input(arguments: argparse.Namespace) -> None:
    paths = arguments.file, arguments.output
    if all(path and os.path.exists(path) for path in paths) and os.path.samefile(*paths):
        raise ValueError(f"the output would overwrite the input, {arguments.file}")


def _estimator(arguments: argparse.Namespace) -> Estimator:
    function, options = find_method(arguments.method).function, dict(arguments.option)
    if arguments.m is not None:
        if "m" not in inspect.signature(function).parameters:
            raise ValueError(
                f"{arguments.method} has no bandwidth; use --m with, say, --method local_whittle"
            )
        options["m"] = arguments.m
    return configure(function, bias_corrected=arguments.bias_corrected, **options)


def _estimate(arguments: argparse.Namespace) -> None:
    result = _estimator(arguments)(load_input(arguments)[0])
    print(json.dumps(result.to_dict(), indent=2) if arguments.json else result.summary())


def _panel(arguments: argparse.Namespace) -> None:
    _protect_input(arguments)
    table = panel(load_table(arguments), _estimator(arguments), n_jobs=arguments.jobs)
    _emit_rows(table, "series", arguments)


def _rolling(arguments: argparse.Namespace) -> None:
    _protect_input(arguments)
    series, estimator = load_input(arguments)[0], _estimator(arguments)
    table = rolling(series, arguments.window, estimator, step=arguments.step, n_jobs=arguments.jobs)
    _emit_rows(table, "end", arguments)


def _emit_rows(table: pd.DataFrame, heading: str, arguments: argparse.Namespace) -> None:
    table = table.set_axis(pd.Index(map(format_label, table.index), name=heading)).reset_index()
    if arguments.json:
        text = table.to_json(orient="records", indent=2, double_precision=15)
    else:
        text = write_csv(
            [list(table), *table.astype(str).where(table.notna(), "").to_numpy().tolist()]
        )
    _emit(text.rstrip("\n"), arguments.output)


def _compare(arguments: argparse.Namespace) -> None:
    _protect_input(arguments)
    table = compare(load_input(arguments)[0], arguments.methods)
    if arguments.json:
        text = table.reset_index().to_json(orient="records", indent=2, double_precision=15)
    else:
        text = getattr(table, f"as_{arguments.format}")().rstrip("\n")
    _emit(text, arguments.output)


def _report(arguments: argparse.Namespace) -> None:
    _protect_input(arguments)
    series, source = load_input(arguments)
    page = report(series, arguments.output, title=arguments.title, source=source)
    print(page.result.summary())
    print(f"\nOpen the report: {os.path.abspath(arguments.output)}")


def _simulate(arguments: argparse.Namespace) -> None:
    name = arguments.process or ("arfima" if arguments.hurst is None else "fgn")
    function, options = getattr(simulate, name), dict(arguments.option)
    parameters = inspect.signature(function).parameters
    d = arguments.d if arguments.hurst is None else arguments.hurst - 0.5
    options |= {
        key: getattr(arguments, key)
        for key in ("ar", "ma", "innovations")
        if getattr(arguments, key)
    }
    for key in options.keys() - parameters.keys():
        raise ValueError(f"{name} has no option {key!r}")
    paths = function(
        arguments.n,
        d + 0.5 * ("hurst" in parameters),
        size=arguments.size,
        rng=arguments.seed,
        **options,
    )
    names = ["x"] if arguments.size == 1 else [f"x{i + 1}" for i in range(arguments.size)]
    lines = (",".join(map(repr, row)) for row in np.transpose(paths).tolist())
    _emit("\n".join([",".join(names), *lines]), arguments.output)


def _parser() -> Parser:
    parser = Parser(prog="lmstats", description="Estimate long memory in a time series.")
    parser.add_argument("--version", action="version", version=f"lmstats {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", parser_class=Parser)

    def command(name: str, action: Callable[[argparse.Namespace], None], purpose: str) -> Parser:
        sub = commands.add_parser(name, help=purpose, description=purpose)
        sub.set_defaults(action=action)
        return sub

    setting: dict[str, Any] = {
        "type": _setting,
        "action": "append",
        "default": [],
        "metavar": "NAME=VALUE",
    }

    def estimating(name: str, action: Callable[[argparse.Namespace], None], purpose: str) -> Parser:
        sub = command(name, action, purpose)
        add_input_options(sub, several=action is _panel)
        sub.add_argument(
            "--method",
            default="estimate",
            metavar="NAME",
            help=f"one of {', '.join(sorted(METHODS))}",
        )
        sub.add_argument(
            "--m", type=_literal, help="the bandwidth: a count, an exponent, plugin or bootstrap"
        )
        sub.add_argument(
            "--option", **setting, help="another argument of the method, as in order=1,0"
        )
        sub.add_argument(
            "--bias-corrected", action="store_true", help="subtract the estimated bias"
        )
        sub.add_argument("--json", action="store_true", help="print the result as JSON")
        return sub

    estimating("estimate", _estimate, "estimate d and print a summary")
    columns = estimating("panel", _panel, "estimate d for each column, as CSV")
    windows = estimating("rolling", _rolling, "estimate d in a moving window, as CSV")
    windows.add_argument("--window", type=int, required=True, help="observations in each")
    windows.add_argument("--step", type=int, default=1, help="between windows; default 1")
    for sub in (columns, windows):
        sub.add_argument("--jobs", type=int, help="workers; -1 for one per core")
        sub.add_argument("-o", "--output", help="write here instead of standard output")

    sub = command("compare", _compare, "tabulate several estimators")
    add_input_options(sub)
    sub.add_argument(
        "--methods", type=lambda text: text.split(","), metavar="A,B", help="default: the main ones"
    )
    sub.add_argument("--format", choices=_TABLE_FORMATS, default="text")
    sub.add_argument("--json", action="store_true", help="print the table as JSON")
    sub.add_argument("-o", "--output", help="write here instead of standard output")

    sub = command("report", _report, "write a self-contained HTML report")
    add_input_options(sub)
    sub.add_argument("-o", "--output", default="report.html", help="default: report.html")
    sub.add_argument("--title")

    sub = command("simulate", _simulate, "write simulated series as CSV")
    sub.add_argument(
        "process", nargs="?", choices=simulate.__all__, help="default: arfima, or fgn with --hurst"
    )
    sub.add_argument("-n", "--n", type=int, default=1000, help="observations; default 1000")
    memory = sub.add_mutually_exclusive_group()
    memory.add_argument(
        "-d", "--d", type=float, default=0.0, help="the memory parameter; default 0"
    )
    memory.add_argument("--hurst", type=float, help="d + 1/2")
    sub.add_argument("--ar", type=float, nargs="+")
    sub.add_argument("--ma", type=float, nargs="+")
    sub.add_argument("--innovations", help="normal, t5, chi2 or garch")
    sub.add_argument("--option", **setting, help="another argument of the process, as in k=2")
    sub.add_argument("--size", type=int, default=1, help="series, a column each; default 1")
    sub.add_argument("--seed", type=int)
    sub.add_argument("-o", "--output", help="write here instead of standard output")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    arguments = _parser().parse_args(argv)
    return run_command("lmstats", lambda: arguments.action(arguments) or 0)
