import json
import re
import subprocess
import sys
from html import unescape

import pytest

import lmstats as lm
from lmstats.cli import main


@pytest.fixture
def run(capsys, nile, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nile.to_csv("nile.csv")
    nile.where(nile.index != 700).to_csv("gap.csv")

    def call(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_default_method_and_json(run, nile):
    assert json.loads(run("estimate --dataset nile --json")[1]) == lm.estimate(nile).to_dict()
    assert "Nile minima" in run("estimate nile.csv")[1]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--method local_whittle --m 49", lambda x: lm.local_whittle(x, 49)),
        ("--method gph --m 0.7 --option regressor=log", lambda x: lm.gph(x, 0.7, regressor="log")),
        (
            "--method gph --m plugin --bias-corrected",
            lambda x: lm.gph(x, "plugin").bias_corrected(),
        ),
        ("--method arfima --option order=0,1", lambda x: lm.arfima(x, (0, 1))),
        (
            "--method fexp --transform abs-returns --column 2",
            lambda x: lm.fexp(lm.prepare(x, transform="abs-returns")),
        ),
    ],
)
def test_options_reach_the_estimator(run, nile, options, expected):
    assert json.loads(run(f"estimate nile.csv --json {options}")[1])["d"] == expected(nile).d


def test_missing_values_are_dealt_with_aloud(run):
    status, out, err = run("estimate gap.csv --missing drop --json")
    assert (status, json.loads(out)["nobs"]) == (0, 662) and "dropped" in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("estimate", "FILE or --dataset"),
        ("estimate nowhere.csv", "No such file"),
        ("estimate .", "directory"),
        ("estimate gap.csv", "--missing"),
        ("estimate nile.csv --column flow", "no column"),
        ("estimate nile.csv --method nope", "local_whittle"),
        ("estimate nile.csv --m 50", "--method"),
        ("estimate nile.csv --method gph --m 400", "Nyquist"),
        ("estimate nile.csv --method gph --option x", "NAME=VALUE"),
        ("estimate nile.csv --method gph --option y=1", "'y'"),
        ("estimate --dataset inflation --transform log", "logs"),
        ("report nile.csv -o nile.csv", "overwrite"),
        ("simulate --ar 1.5", "stationary"),
        ("simulate fgn --ar 0.5", "no option"),
        ("simulate -o no/folder.csv", "folder"),
    ],
)
def test_mistakes_get_one_line_and_status_2(run, line, cause):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_compare(run):
    assert "0.504 (0.157)" in run("compare nile.csv --format latex")[1]
    assert [
        row["estimator"] for row in json.loads(run("compare nile.csv --methods gph,dfa --json")[1])
    ] == ["gph", "dfa"]


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("compare nile.csv --methods gph -o t.tex", "t.tex holds text, not latex"),
        ("compare nile.csv --methods gph --format latex -o t.TEX", None),
        ("simulate -n 20 -o x.xlsx", "x.xlsx holds csv, not xlsx"),
        ("simulate -n 20 -o x.dat", None),
        ("report nile.csv -o r.pdf", "r.pdf holds html, not pdf"),
    ],
)
def test_a_name_that_promises_another_format_gets_a_warning(run, line, warning):
    status, _, errors = run(line)
    assert status == 0 and (warning in errors if warning else " holds " not in errors)


def test_report_code_reproduces_it_and_a_failure_spares_it(run, tmp_path):
    assert run("report nile.csv --transform log -o out.html")[0] == 0
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert run("report gap.csv -o out.html")[0] == 2
    assert (tmp_path / "out.html").read_text(encoding="utf-8") == page
    exec(unescape(re.search("<code>(.*)</code>", page, re.DOTALL)[1]), {})
    assert (tmp_path / "report.html").read_text(encoding="utf-8").split("Reproduce")[
        0
    ] == page.split("Reproduce")[0]


def test_simulation_piped_into_standard_input(run):
    text = run("simulate -n 300 -d 0.3 --ar 0.2 --seed 5")[1]
    command = [sys.executable, "-m", "lmstats", "estimate", "-", "--method", "gph", "--json"]
    printed = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    assert json.loads(printed)["d"] == lm.gph(lm.simulate.arfima(300, 0.3, ar=0.2, rng=5)).d
