"""Files in the layouts that publishers use. Their values are made up, and expected.json has the
right reading of each."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import lmstats as lm
from lmstats.cli import main
from lmstats.io import sources

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.DataWarning")
FOLDER = Path(__file__).parents[1] / "data" / "files"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
REFUSED = {
    "r_source_vector.R": "R source code.*write.csv",
    "series.gdt": "gretl.*export",
    "comment_header_shifted.txt": "the columns are 1, 2, 3",
}
CODES = {"code_9999_wide_range.csv": "-99.99", "ymd_no_header_minus1.csv": "-1"}
NAMES = {"rdb_format_line.rdb": "flow", "metadata_rows_name.csv": "ZZ1.M.ABC"}
VALUES = np.round(20 + np.random.default_rng(0).normal(size=60), 2)


def read(text, *arguments, **options):
    return lm.read_series(io.StringIO(text), *arguments, **options)


def yearly(values, title=""):
    return title + "year,x\n" + "".join(f"{1950 + i},{value}\n" for i, value in enumerate(values))


@pytest.mark.parametrize("name", EXPECTED)
def test_the_expected_reading(name):
    expected = EXPECTED[name]
    options = dict(expected["options"])
    if name in REFUSED:
        with pytest.raises(ValueError, match=REFUSED[name]) as refusal:
            lm.read_series(FOLDER / name, **options)
        assert "--column" not in str(refusal.value)
        if not name.endswith(".txt"):
            return
        options["column"] = 4
    if name in CODES:
        with pytest.warns(lm.DataWarning, match=f"--na={CODES[name]}"):
            lm.read_series(FOLDER / name, **options)
        options["na"] = CODES[name]
    series = lm.read_series(FOLDER / name, **options)
    assert (len(series), series.isna().sum()) == (expected["count"], expected["missing"])
    ends = [expected["first"] or np.nan, expected["last"], expected["sum"]]
    assert [*series.iloc[[0, -1]], series.sum()] == pytest.approx(ends, nan_ok=True)
    assert str(series.index[0]).startswith(expected["first_date"] or "0")
    assert series.name == NAMES.get(name, series.name)


def test_a_long_table_lists_its_keys_and_the_advice_works():
    with pytest.raises(ValueError, match=r"'LOCATION' has 'AAA', 'BBB'.*--where 'LOCATION=AAA'"):
        lm.read_series(FOLDER / "long_country.csv")
    with pytest.raises(ValueError, match=r"no row has 'CCC'.*'AAA', 'BBB'"):
        lm.read_series(FOLDER / "long_country.csv", where={"LOCATION": "CCC"})
    assert lm.read_series(FOLDER / "long_country.csv", where={"location": "AAA"}).iloc[0] == 90.17


def test_a_key_may_be_a_number():
    rows = [f"{1950 + i},{key},{value + key}" for i, value in enumerate(VALUES) for key in (7, 30)]
    text = "\n".join(["year,station,x", *rows])
    with pytest.raises(ValueError, match="'station' has '7', '30'"):
        read(text, "x")
    assert read(text, where={"station": 30}).tolist() == pytest.approx(VALUES + 30)


def test_stacked_tables():
    with pytest.warns(lm.DataWarning, match="stacks 2 tables.*--table"):
        lm.read_series(FOLDER / "monthly_then_annual.csv", "Excess")
    annual = lm.read_series(FOLDER / "monthly_then_annual.csv", "Excess", table=2)
    assert (annual.index[0], annual.iloc[0], len(annual)) == (2001, 39.2, 6)
    months = pd.Series(VALUES, pd.period_range("1950-01", periods=60, freq="M"), name="x")
    assert read(yearly(VALUES[:5]) + "\n" + months.to_csv()).tolist() == VALUES.tolist()
    assert read(yearly(VALUES) + "\n" + yearly(-VALUES)).tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    ("code", "count", "title"),
    [
        (-999, 1, ""),
        (-1, 3, ""),
        (0, 4, ""),
        (9999.9, 2, ""),
        (-888, 1, ""),
        (1e20, 1, ""),
        (21, 1, "Missing: 21\n\n"),
    ],
)
def test_a_likely_code_is_never_kept_in_silence(code, count, title):
    with pytest.warns(lm.DataWarning, match="looks like a code"):
        read(yearly([*VALUES[:30], *[code] * count, *VALUES[30:]], title))


@pytest.mark.parametrize(
    "values",
    [
        VALUES,
        np.maximum(VALUES - 20, 0).round(2),
        VALUES.round(),
        1 * (VALUES > 20),
        (VALUES - 20).round(),
    ],
)
def test_real_extremes_are_not_called_codes(values):
    assert not read(yearly(values)).attrs


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("3.5 p", 3.5),
        ("3.5(r)", 3.5),
        ("3.5*", 3.5),
        ("3.5 b", 3.5),
        ("3.5B", 3.5e9),
        ("1,200.5K", 1200500),
        (": c", np.nan),
    ],
)
def test_flags_and_multipliers(cell, value):
    assert read(yearly([*VALUES, f'"{cell}"', 1.5])).iloc[-2] == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    "comment", ["# Monthly mean", "# Prices, in dollars", "# Source: NOAA, Boulder"]
)
@pytest.mark.parametrize("delimiter", [" ", ","])
def test_a_sentence_in_a_comment_gives_no_names(comment, delimiter):
    body = yearly(VALUES).replace(",", delimiter)
    assert read(comment + body[6:]).name is None and read("# " + body).name == "x"


def test_a_growing_population_is_not_taken_for_seconds():
    people = (1e9 + 1e6 * VALUES.cumsum()).astype(int)
    assert read(yearly(people)).tolist() == people.tolist()


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_parts_of_archives_and_workspaces():
    archive = zipped(README="About", a=yearly(VALUES), b=yearly(-VALUES))
    with pytest.raises(ValueError, match=r"\['a', 'b'\].*--sheet"):
        lm.read_series(io.BytesIO(archive))
    assert lm.read_series(io.BytesIO(archive), sheet="b").tolist() == (-VALUES).tolist()
    savemat(buffer := io.BytesIO(), {"x": VALUES, "pair": np.c_[VALUES, -VALUES]})
    assert lm.read_series(io.BytesIO(buffer.getvalue()), 2.0, sheet="pair").iloc[0] == -VALUES[0]


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda content: zipped(a=content)]
)
def test_the_size_limit_counts_unpacked_bytes(pack, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 2**20)
    assert len(lm.read_series(io.BytesIO(pack(yearly(VALUES).encode())))) == 60
    with pytest.raises(ValueError, match="limit of 1 MB"):
        lm.read_series(io.BytesIO(pack(b"1.5\n" * 2**19)))


def test_read_frame_and_the_commands_for_many_estimates(capsys):
    path = FOLDER / "monthly_then_annual.csv"
    frame = lm.read_frame(path)
    assert list(frame) == ["Excess", "Size", "Safe"] and list(lm.read_frame(path, ["safe", 2])) == [
        "Safe",
        "Excess",
    ]
    assert main(["panel", str(path), "--method", "gph"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="series")
    assert table["d"].to_dict() == pytest.approx({name: lm.gph(frame[name]).d for name in frame})
    arguments = [
        "--where",
        "LOCATION=BBB",
        "--method",
        "gph",
        "--window",
        "50",
        "--step",
        "10",
        "--json",
    ]
    assert main(["rolling", str(FOLDER / "long_country.csv"), *arguments]) == 0
    assert [row["end"] for row in json.loads(capsys.readouterr().out)] == ["2017Q2", "2019Q4"]


def test_series_under_one_another_without_dates_are_pointed_out():
    text = "id,x\n" + "".join(f"{key},{value}\n" for key in "ab" for value in VALUES)
    with pytest.warns(lm.DataWarning, match="'id' has the values 'a', 'b'"):
        read(text)
    assert not read(text, where={"id": "a"}).attrs


def test_a_thirteenth_month_is_not_january():
    rows = "".join(f"2000,M{month:02},{VALUES[month]}\n" for month in range(1, 14))
    with pytest.raises(ValueError, match="line 14: the calendar has no month 13"):
        read("year,period,x\n" + rows)


def test_properties_without_a_name_leave_the_column_unnamed():
    series = read("source,\nunit,\n" + yearly(VALUES).removeprefix("year,x\n"))
    assert series.name is None and series.tolist() == VALUES.tolist()
