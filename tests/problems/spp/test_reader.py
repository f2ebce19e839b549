import gzip
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.errors import ConfigError, InputError
from colonnade.problems import scp, spp
from colonnade.problems.detect import detect
from colonnade.problems.listed import fields
from colonnade.problems.scp import SetCoveringType
from colonnade.problems.spp import SetPartitioningType
from colonnade.source import Source

CLEAN = "4 3\n10 2 1 2\n25 3 4 2 3\n7 1 4\n"
COLUMNS = [(10, [0, 1]), (25, [1, 2, 3]), (7, [3])]


def columns_of(content, **settings):
    data = content if isinstance(content, bytes) else content.encode()
    columns = SetPartitioningType(**settings).load(Source("in.txt", data).unpacked()).listed_columns()
    return [(columns.costs[j], columns.entries(j)[0].tolist()) for j in range(len(columns))]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "\n\n" + CLEAN.replace("\n", "  \n \n") + "\x1a",
        CLEAN.replace(" ", "\t"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("3 4 2 3", "3 4\n   2 3"),
        CLEAN.replace("25", "2.5e1").replace("10 2 1", "10,0 2. +1"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        gzip.compress(CLEAN.encode()),
    ],
)
def test_saved_files_read_as_the_clean_one(content):
    assert columns_of(content) == COLUMNS


def test_a_second_cost_is_ignored_with_a_notice(caplog):
    content = "4 3\n10 99 2 1 2\n25 1 3 4 2 3\n7 0.5 1 4\n"
    assert columns_of(content) == COLUMNS
    assert "the second is ignored" in caplog.text
    assert detect(Source("in.txt", content.encode())) == "spp"


def test_a_file_that_fits_one_cost_and_two_is_not_guessed():
    content = "3 2\n5 2 1 3\n6 2 1 2\n"
    with pytest.raises(InputError, match=r"line 2: .*problem.costs=1"):
        columns_of(content)
    assert columns_of(content, costs=1) == [(5, [0, 2]), (6, [0, 1])]
    assert columns_of(content, costs=2) == [(5, [2]), (6, [1])]
    with pytest.raises(ConfigError, match=r"problem\.costs"):
        SetPartitioningType(costs=3)


def test_three_decimals_count_only_where_another_cost_shows_the_mark():
    assert [cost for cost, _ in columns_of("2 2\n1.250 1 1\n0.5 1 2")] == [1.25, 0.5]
    for doubtful in ("2 2\n1.250 1 1\n500 1 2", "2 2\n1,250 1 1\n0.5 1 2"):
        with pytest.raises(InputError, match=r"line 2: .*thousands"):
            columns_of(doubtful)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file ends before"),
        ("4 3\n10 2 1 2\n25 3 4 2 3\n", "line 3: the file ends after 2 of the 3 columns"),
        ("4 3\n10 2 1 2\n25 3 4", "line 3: the file ends after 1 of the 3 columns"),
        ("4 3\n10 9 2 1 2\n25 9 3 4 2 3\n", "line 3: the file ends after 2 of the 3 columns"),
        (CLEAN + "3 1 1\n", "line 5: the file goes on after the 3 columns"),
        (CLEAN.replace("7 1 4", "7 1 5"), "line 4: column 3 names row 5, but the rows are 1 to 4"),
        (CLEAN.replace("7 1 4", "7 1 0"), "line 4: column 3 names row 0"),
        (CLEAN.replace("7 1 4", "7 1 1.5"), "line 4: column 3 names row 1.5"),
        (CLEAN.replace("4 2 3", "4 2 4"), "line 3: column 2 names row 4 twice"),
        (CLEAN.replace("7 1 4", "7 0"), "line 4: column 3 must have between 1 and 4 rows"),
        (CLEAN.replace("4 2 3", "4 2"), "line 3: .*fewer rows than it declares"),
        (CLEAN.replace("4 2 3", "4 2 3 1"), "line 3: column 2 declares 3 rows"),
        (CLEAN.replace("25", "nan"), "line 3: expected a number, not 'nan'"),
        (CLEAN.replace("25", "1e30"), "line 3: the cost 1e30 is past the limit"),
        ("4 99999999999\n1 1 1", "line 1: the number of columns .* past the limit"),
        ("99999999999 1\n1 1 1", "line 1: the number of rows .* past the limit"),
        ("4 20000000\n1 1 1", "line 2: the file ends after 1 of the 20,000,000"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(content, message):
    with pytest.raises(InputError, match=f"in.txt, {message}"):
        columns_of(content)


def test_too_many_numbers_are_refused(monkeypatch):
    monkeypatch.setattr(fields, "MAX_NUMBERS", 13)
    with pytest.raises(InputError, match="14 numbers, past the limit"):
        columns_of(CLEAN)


def test_every_public_file_is_detected_and_read_in_full(data):
    paths = [*(data / "spp/orlib").iterdir(), *(data / "spp/two_costs").iterdir()]
    assert len(paths) > 30
    for path in paths:
        source = Source.read(path)
        assert spp.recognises(source), path
        columns = SetPartitioningType().load(source).listed_columns()
        header, *records = source.data.strip().splitlines()
        cost, *rest = map(int, records[-1].split())
        assert len(columns) == int(header.split()[1])
        assert columns.costs[-1] == cost
        assert np.array_equal(columns.entries(len(columns) - 1)[0] + 1, rest[1 + (path.parent.name == "two_costs") :])


def test_the_reading_names_the_problem():
    source = Source("rail", CLEAN.encode())
    assert "set partitioning" in SetPartitioningType().load(source).reading.summary
    assert "set covering" in SetCoveringType().load(source).reading.summary


FIELDS = st.sampled_from([b"1", b"2", b"3", b"0", b"-1", b"1,5", b"1e99", b"\n", b"\xff", b"99999999999999999999"])


@given(
    st.binary(max_size=40) | st.lists(FIELDS, max_size=14).map(b" ".join), st.sampled_from([b"", b"2 2\n", b"1 3\n"])
)
def test_any_bytes_give_an_instance_or_an_input_error(body, header):
    source = Source("in.txt", header + body)
    for package, problem_type in ((spp, SetPartitioningType()), (scp, SetCoveringType())):
        with suppress(InputError):
            assert package.recognises(source) in (True, False)
        with suppress(InputError):
            problem = problem_type.load(source)
            assert 0 <= problem.listed_columns().rows.min() <= problem.listed_columns().rows.max() < len(problem.rows)
