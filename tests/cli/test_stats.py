import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from homereach.cli import stats
from homereach.cli.stats.table import read_table
from homereach.errors import HomereachError
from homereach.formats.source import Source
from tests.support.files import workbook

VALUES = [[88.5, 90], [72, 70.5], [101.5, 99], [64, 69.5], [120, 117.5]]
PLAIN = "test,retest\n88.5,90\n72,70.5\n101.5,99\n64,69.5\n120,117.5\n"
BODY = PLAIN.partition("\n")[2]


def labelled(name, labels):
    rows = zip([name, *labels], PLAIN.splitlines(), strict=True)
    return "".join(f"{label},{row}\n" for label, row in rows)


def read(content, *columns):
    return read_table(
        Source("t.csv", content.encode() if isinstance(content, str) else content), columns
    )


def run(*words):
    return CliRunner().invoke(stats.app, words)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(PLAIN)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        BODY,
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace(",", "  "),
        PLAIN.replace("88.5", '"88,5"').replace("70.5", '"70,5"'),
        "test,retest\n" + BODY.replace(",", "°,"),
        ("test,retest\n" + BODY.replace(",", "°,")).encode("cp1252"),
        "Shoulder study\nYear:,2026\n\ntest,retest\n(deg),(deg)\n" + BODY + ",\nSigned by Ann\n",
        labelled("Patient ID", [17, 4, 230, 9, 12]),
        labelled("Proband", [1, 2, 3, 4, 5]),
        labelled("", [0, 1, 3, 4, 7]),
        labelled("who", ["Max", "SD", "P3", "Zoë", "Al"]) + "Mean,89.2,89.3\n",
        labelled("id", "abcde").replace("test,retest", "1,2"),
        labelled("", "abcde").removeprefix(","),
    ],
)
def test_a_table_is_read_however_it_was_saved(content):
    assert read(content).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "No row holds two numbers"),
        (PLAIN.replace("72", "7o"), "Line 3 has '7o' under 'test'"),
        (PLAIN.replace("72", "72¹"), "Line 3"),
        (PLAIN.replace("72", "7_2"), "Line 3"),
        (PLAIN.replace("72", "1e999"), "Line 3"),
        (PLAIN.replace("72", '"72'), "Line 3 .* quotation mark"),
        (PLAIN.replace(".", ","), "decimal commas"),
        ("range\n88,5\n70,5\n60,5\n", "decimal commas"),
        ("a,b\n1°,2rad\n", "different units"),
        ("id,range\n1,80\n2,90\n3,70\n", "only 'range'"),
        (b"PK\x03\x04", "damaged or cut short"),
        pytest.param("1,2\n" * 600_000, "over the limit", id="huge"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_with_the_cause(content, cause):
    with pytest.raises(HomereachError, match=cause):
        read(content)


def test_doubts_about_who_is_who_are_told():
    assert "'a' has 2 rows" in read(labelled("id", "aabcd")).warnings[0]
    assert "numbers the people" in read(labelled("Proband", [3, 5, 8, 9, 20])).warnings[0]


def test_columns_are_taken_by_name_in_the_order_given():
    assert read(PLAIN, "Retest", "test").values[0].tolist() == [90, 88.5]
    with pytest.raises(HomereachError, match="The table has 'test', 'retest'"):
        read(PLAIN, "test", "third")


@given(
    st.lists(st.sampled_from([*'12,,;\n\n"\0\r-. a°', "id", "mean", "NA", "1,2\n"]), max_size=30)
)
def test_any_text_gives_a_table_or_a_clear_error(parts):
    with suppress(HomereachError):
        table = read("".join(parts))
        assert table.values.shape[1] == len(table.names) >= 2


@pytest.mark.usefixtures("folder")
def test_each_table_gets_a_line_and_a_bad_one_fails_the_run():
    Path("gaps.csv").write_text(PLAIN + "NA,80\n")
    Path("few.csv").write_text("a,b\n1,2\n3,4\n")
    Path("three.csv").write_text("a,b,c\n1,2,3\n3,4,4\n9,8,7\n")
    result = run("agreement", "gaps.csv", "few.csv", "three.csv", "--json")
    gaps, few, three = map(json.loads, result.stdout.splitlines())
    assert (result.exit_code, gaps["people"], gaps["bias"]) == (1, 5, pytest.approx(-0.1))
    assert "1 of 6 rows" in gaps["warnings"][0]
    assert "Too few people" in few["error"]
    assert "--column" in three["error"]


@pytest.mark.usefixtures("folder")
def test_plots_are_written_with_names_as_plain_text():
    Path("t.csv").write_text(labelled("$\\x$ [b]", [80, 75, 99, 60, 125]))
    result = run("reliability", "t.csv", "--out", "plots", "--format", "svg")
    assert "$\\x$ [b]: mean 87.8" in result.stdout
    assert Path("plots/t.svg").read_text().count("Mean of $\\x$ [b] and") == 2
    run("agreement", "t.csv", "--column", "test", "--column", "retest", "--out", "plots")
    assert Path("plots/t.png").read_bytes().startswith(b"\x89PNG")


def test_a_workbook_gives_the_same_table_as_its_text():
    scores = pd.DataFrame({"patient": [*"abc"], "first": [1.5, 2, None], "second": [1.234, 4, 5]})
    found = read_table(Source("t.xlsx", workbook(scores, startrow=2, startcol=1)))
    assert found.names == ("first", "second")
    np.testing.assert_array_equal(found.values, scores[["first", "second"]])
