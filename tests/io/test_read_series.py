"""Each way of saving the same 60 numbers must give those numbers, or say what is unclear."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmstats as lm

pytestmark = pytest.mark.filterwarnings("ignore::lmstats.DataWarning")
VALUES = lm.datasets.load_nile().to_numpy()[:60] + np.arange(60) % 4 / 4
YEARS, MONTHS = range(1950, 2010), pd.date_range("1997-01-01", periods=60, freq="MS")


def table(keys=YEARS, header="year,level", row="{key},{value}", number=str, order=slice(None)):
    lines = [
        row.format(key=key, value=number(value), i=i + 1)
        for i, (key, value) in enumerate(zip(keys, VALUES.tolist(), strict=True))
    ]
    return "\n".join([header] * bool(header) + lines[order]) + "\n"


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def comma(value):
    return str(value).replace(".", ",")


BACKWARDS = slice(None, None, -1)
TEXTS = {
    "clean": table(),
    "tabs": table(header="year\tlevel", row="{key}\t{value}"),
    "aligned columns": table(header="  year   level", row="  {key}  {value:>9}"),
    "pipes": table(header="year | level", row="{key} | {value}"),
    "one column": table(header="Nile level", row="{value}"),
    "one bare column": table(header="", row="{value}"),
    "one column with decimal commas": table(header="level", row="{value}", number=comma),
    "one line": " ".join(map(str, VALUES)),
    "no header": table(header=""),
    "no header, spaces, decimal commas": table(header="", row="{key} {value}", number=comma),
    "semicolons": table(header="Jahr;Pegel", row="{key};{value}", number=european),
    "sep hint": "sep=;\n" + table(header="year;level", row="{key};{value}", number=comma),
    "thousands": table(row='{key},"{value}"', number="{:,.2f}".format),
    "spaced thousands": table(
        row="{key};{value}", header="an;niveau", number=lambda v: european(v).replace(".", "\u202f")
    ),
    "currency": table(row="{key},${value}"),
    "title": "Nile at Roda, yearly\nUpdated,2020\n\n" + table(),
    "comments": "# from the gauge\n" + table() + "# end\n",
    "units row": table(header="year,level\n,(cm)"),
    "blank rows": table().replace("1960", "\n,\n1960"),
    "footnotes": table() + "\nSource: Toussoun (1925), p. 3\nTotal,68000\n",
    "trailing delimiters": table(header="year,level,,", row="{key},{value},,"),
    "write.csv": table(header='"","x"', row='"{i}",{value}'),
    "write.csv with years": table(header='"","year","level"', row='"{i}",{key},{value}'),
    "write.table": table(header='"year" "level"', row='"{i}" {key} {value}'),
    "pandas index": pd.Series(VALUES).to_csv(),
    "unnamed years": table(header="when,level"),
    "value first": table(header="level,year", row="{value},{key}"),
    "label column": table(header="river,year,level", row="Nile,{key},{value}"),
    "row names of a subset": table([i * i for i in range(1, 61)], '"","x"'),
    "fiscal years": table([f"{y}/{(y + 1) % 100:02}" for y in YEARS], order=BACKWARDS),
    "half-years": table([f"{1980 + i // 2}-S{i % 2 + 1}" for i in range(60)], order=BACKWARDS),
    "German months": table(
        [f"{m:%b %Y}".replace("Oct", "Okt").replace("Mar", "Mrz") for m in MONTHS], order=BACKWARDS
    ),
    "numbered days": table(range(1, 61), "day,level", order=BACKWARDS),
    "year on its first row": table(
        [f"{'' if i % 4 else 1990 + i // 4},Q{i % 4 + 1}" for i in range(60)], "year,quarter,level"
    ),
    "a date of last update": table(
        MONTHS.strftime("17/01/24,%Y-%m"), "updated,period,level", order=BACKWARDS
    ),
    "years across": pd.DataFrame([VALUES], ["Egypt"], [f"{y} [YR{y}]" for y in YEARS]).to_csv(),
    "months across": pd.DataFrame(
        VALUES.reshape(5, 12), range(1997, 2002), MONTHS[:12].strftime("%b")
    ).to_csv(),
    "newest first": table(order=BACKWARDS),
    "old Mac lines": table().replace("\n", "\r"),
    "year and month": table(MONTHS.strftime("%Y,%m"), "year,month,level", order=BACKWARDS),
    "year and month name": table(MONTHS.strftime("%Y,%b"), "Year,Period,level", order=BACKWARDS),
    "decimal years": table((1990 + np.arange(60) / 12).round(3), "ts,level"),
    "1990Q1": table(
        pd.period_range("1990Q1", periods=60, freq="Q"), "quarter,level", order=BACKWARDS
    ),
    "1880m1": table(
        [f"{1880 + i // 12}m{i % 12 + 1}" for i in range(60)], "month,level", order=BACKWARDS
    ),
    "Stata weeks": table(
        [f"{1990 + i // 52}w{i % 52 + 1}" for i in range(60)], "week,level", order=BACKWARDS
    ),
    "hours": table(
        pd.date_range("2020", periods=60, freq="h").strftime("%Y-%m-%d %H:%M"),
        "at,level",
        order=BACKWARDS,
    ),
    **{
        form: table(MONTHS.strftime(form), "when;level", "{key};{value}", order=BACKWARDS)
        for form in (
            "%d.%m.%Y",
            "%d/%m/%Y",
            "%m/%d/%y",
            "%Y-%m-%d",
            "%Y%m",
            "%Y%m%d",
            "%b-%y",
            "%d%b%Y",
            "%B %d, %Y",
            "%Y-%m",
        )
    },
}
FRAME = pd.DataFrame({"date": MONTHS, "level": VALUES})


def workbook(path):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        pd.DataFrame([["About these data"]]).to_excel(
            book, sheet_name="Notes", header=False, index=False
        )
        FRAME[::-1].to_excel(book, sheet_name="Data", startrow=2, startcol=1, index=False)
        book.sheets["Data"]["A1"], book.sheets["Data"]["B66"] = "The Nile", "Source: Toussoun"


def encoded(encoding, name):
    return lambda path: path.write_bytes(
        table(header=f"year,{name}").replace("\n", "\r\n").encode(encoding)
    )


WRITERS = {
    **{
        name: lambda path, text=text: path.write_bytes(text.encode())
        for name, text in TEXTS.items()
    },
    **{
        e: encoded(e, "H\u00f6he")
        for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")
    },
    "cp1251": encoded("cp1251", "\u0423\u0440\u043e\u0432\u0435\u043d\u044c"),
    "gzip": lambda path: path.write_bytes(gzip.compress(table().encode())),
    "Excel": workbook,
    "Parquet": lambda path: FRAME[::-1].set_index("date").to_parquet(path),
    "Stata": lambda path: FRAME.to_stata(path, convert_dates={"date": "tm"}),
    "Stata 118": lambda path: FRAME.to_stata(path, version=118, write_index=False),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_same_series_as_the_clean_file(tmp_path, kind):
    WRITERS[kind](tmp_path / "data.xlsx")  # the contents decide the format, not the name
    series = lm.read_series(tmp_path / "data.xlsx")
    assert series.tolist() == VALUES.tolist()
    assert lm.local_whittle(series).d == lm.local_whittle(VALUES).d


def read(text, *arguments, **options):
    return lm.read_series(io.StringIO(text), *arguments, **options)


@pytest.mark.parametrize(
    ("kind", "first"),
    [
        ("clean", "1950"),
        ("1990Q1", "1990Q1"),
        ("1880m1", "1880-01"),
        ("%b-%y", "1997-01"),
        ("year and month", "1997-01"),
    ],
)
def test_dates_become_the_index(kind, first):
    assert str(read(TEXTS[kind]).index[0]) == first


def test_day_and_month_are_told_apart_by_the_calendar():
    assert (
        read(TEXTS["%d/%m/%Y"]).index.tolist()
        == read(TEXTS["%m/%d/%y"]).index.tolist()
        == MONTHS.tolist()
    )


def test_names_survive_their_code_page(tmp_path):
    WRITERS["cp1252"](tmp_path / "a.csv")
    assert lm.read_series(tmp_path / "a.csv", "h\u00f6he").name == "H\u00f6he"


@pytest.mark.parametrize(("separator", "delimiter"), [(",", ","), (".", ";"), (",", ";")])
def test_whole_numbers_with_thousands_separators(separator, delimiter):
    whole = lm.datasets.load_nile()[:150]
    assert whole.min() < 1000
    text = whole.map(lambda v: f"{v:,.0f}".replace(",", separator)).to_csv(sep=delimiter)
    assert read(text).tolist() == whole.tolist()


@pytest.mark.parametrize("mark", [".", "NA", "", "#N/A", "-"])
def test_missing_values_keep_their_place(mark):
    text = f"year,x\n2000,{mark}\n2001,1.5\n2002,{mark}\n2003,4.5\n2004,3.0\n"
    assert read(text).isna().tolist() == [True, False, True, False, False]
    with pytest.warns(lm.DataWarning, match=r"1 missing.*2002.*interpolated"):
        assert read(text, missing="interpolate").tolist()[1:] == [1.5, 3.0, 4.5, 3.0]
    assert read(text, missing="drop").index.tolist() == [2000, 2001, 2003, 2004]


@pytest.mark.parametrize(
    ("text", "message", "settled", "first"),
    [
        (
            "year,a,b\n2000,1.5,7.5\n2001,0.5,2.5\n2002,3.5,4.5",
            "'a', 'b'.*--column",
            {"column": "b"},
            7.5,
        ),
        ("1.5 7.5\n0.5 2.5\n3.5 4.5", "1, 2.*--column", {"column": 2}, 7.5),
        ("t;x\n1;1.157\n2;1.088\n3;1.169", "--decimal", {"decimal": ","}, 1157),
        (
            "d,x\n01/02/2024,1.5\n03/01/2024,2.5\n02/02/2024,0.5",
            "--dayfirst",
            {"dayfirst": True},
            2.5,
        ),
        (
            "released,year,x\n2020-05-01,2000,1.5\n2020-01-01,2001,2.5\n2020-03-01,2002,0.5",
            "--date-column",
            {"date_column": "year"},
            1.5,
        ),
        (
            "Price,Close,Open\nTicker,A,A\nDate,,\n2020-01-01,1.5,4.5\n2020-01-02,2.5,3.5\n2020-01-03,0.5,5.5",
            "'Close', 'Open'",
            {"column": "Open"},
            4.5,
        ),
        (
            "year,mm,temp\n2000,340,1.5\n2001,120,2.5\n2002,515,0.5",
            "'mm', 'temp'",
            {"column": "temp"},
            1.5,
        ),
        ("11,5\n17,25\n12,5", "--delimiter", {"delimiter": "none"}, 11.5),
        (
            "year,x\n2000,1.5\n2001,(S)\n2002,3.5\n2003,0.5",
            r"line 3.*'\(S\)'.*--na",
            {"na": "(S)"},
            1.5,
        ),
        (
            "year\n2000\n2001\n2002\n2003",
            "no column holds values.*--column",
            {"column": "year"},
            2000,
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(text, message, settled, first):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **settled).iloc[0] == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        (table().replace("1960,", "1959,"), "line 12.*duplicate"),
        (table() + "2010,12x4\n", "line 62"),
        (table(header="x", row="{value}") + "12x4\n", "line 62"),
        (table().replace("1960,", '1960,"'), "line 12.*quotation"),
        (table().replace("1960,", "1960,1,"), "line 12 has 3 fields"),
        (TEXTS["%Y-%m-%d"].replace("1999-02-01", "1999-02-30"), "no '1999-02-30'"),
    ],
)
def test_damage_is_reported_with_its_line(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("kind", "message"),
    [("footnotes", "line 63, 64"), ("blank rows", "2 blank"), ("newest first", "newest first")],
)
def test_nothing_is_skipped_in_silence(kind, message):
    with pytest.warns(lm.DataWarning, match=message):
        assert message in " ".join(lm.gph(read(TEXTS[kind])).notes)


def test_smooth_data_is_not_taken_for_time_and_unread_dates_are_pointed_out():
    assert read(pd.Series(1003.2 + 3.01 * np.arange(60), MONTHS, name="pop").to_csv()).name == "pop"
    with pytest.warns(lm.DataWarning, match="'season' was not understood as dates"):
        read(table([f"winter {year}" for year in YEARS], "season,level"))


def test_a_code_for_missing_is_pointed_out():
    with pytest.warns(lm.DataWarning, match="--na=-999"):
        read(table() + "2010,-999\n")
    assert np.isnan(read(table() + "2010,-999.0\n", na="-999").iloc[-1])


def test_several_sheets_and_damaged_files(tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for name in ("north", "south"):
            FRAME.to_excel(book, sheet_name=name, index=False)
    with pytest.raises(ValueError, match=r"north.*south.*--sheet"):
        lm.read_series(tmp_path / "two.xlsx")
    assert len(lm.read_series(tmp_path / "two.xlsx", sheet="south")) == 60
    with pytest.raises(ValueError, match="Excel but cannot be read"):
        lm.read_series(io.BytesIO((tmp_path / "two.xlsx").read_bytes()[:500]))


@given(
    st.integers(0, 10**6),
    st.integers(-8, 8),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), (" ", ".")]),
)
def test_what_pandas_writes_reads_back_exactly(seed, exponent, style):
    series = pd.Series(
        np.random.default_rng(seed).standard_normal(20) * 10.0**exponent,
        MONTHS[:20].rename("date"),
        name="x",
    )
    assert read(series.to_csv(sep=style[0], decimal=style[1])).tolist() == series.tolist()


def test_transforms():
    prices = pd.Series([100.0, 110.0, 110.0, 99.0])
    returns = np.log([1.1, 1.0, 0.9])
    offset = 0.02 * np.mean(returns**2)
    expected = {
        "log": np.log(prices),
        "diff": [10, 0, -11],
        "log-returns": returns,
        "abs-returns": abs(returns),
        "log-squared-returns": np.log(returns**2 + offset) - offset / (returns**2 + offset),
    }
    for name, values in expected.items():
        assert lm.prepare(prices, transform=name).tolist() == pytest.approx(list(values))
    with pytest.raises(ValueError, match=r"logs.*at 0 is 0"):
        lm.prepare(prices - 100, transform="log")
