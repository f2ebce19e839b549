from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.errors import InputError
from colonnade.problems import scp, spp
from colonnade.problems.linear import reader
from colonnade.source import Source
from tests.truth import optimum

LP = """\\ a comment with = in it
Minimize
 obj: 3 a + 2.5 b
   + 4 c
Subject To
 north: a + b >= 1
 south: b + c >= 1
Binaries
 a b c
End
"""
MPS = """* a comment
NAME demo
ROWS
 N obj
 G north
 G south
COLUMNS
 a obj 3 north 1
 b obj 2.5 north 1
 b south 1
 c obj 4 south 1
RHS
 rhs north 1 south 1
BOUNDS
 BV bnd a
 BV bnd b
 BV bnd c
ENDATA
"""
TWO_OBJECTIVES = MPS.replace(" N obj", " N time\n N obj").replace(" b south 1", " b time 70 south 1")
RECORDS = [
    {"column": "a", "cost": 3, "rows": ["north"]},
    {"column": "b", "cost": 2.5, "rows": ["north", "south"]},
    {"column": "c", "cost": 4, "rows": ["south"]},
]


def source(content):
    return Source("model", content if isinstance(content, bytes) else content.encode())


def records(problem):
    columns = problem.listed_columns()
    return [problem.plan(columns.take([j]), [1]).records[0] for j in range(len(columns))]


@pytest.mark.parametrize(
    "content",
    [
        LP,
        MPS,
        LP.replace("\n", "\r\n").encode("utf-16"),
        MPS.replace("\n", "\r\n").rstrip().encode("utf-8-sig"),
        LP.replace("Minimize", "MIN").replace("Subject To", "s.t.").replace(">=", "=>"),
        LP.replace("Minimize", "Minimize:").replace("Subject To", "ST.").replace(">=", ">"),
        LP.replace("a + b >= 1", "-2 a - 2 b <= -2"),
        LP.replace("Binaries", "Bounds\n 0 <= a <= 1\nGenerals"),
        LP.replace("\nEnd\n", ""),
        LP.replace("obj", "min"),
        LP.replace("Binaries", " c_e_ONE_VAR_CONSTANT: ONE_VAR_CONSTANT = 1.0\nBinaries"),
        LP.replace("4 c", "4 c + 3 __dummy").replace("Binaries", "Bounds\n __dummy = 0\nBinaries"),
        "*SENSE:Minimize\n" + MPS,
        MPS.replace("ROWS", "OBJSENSE MINIMIZE\nROWS"),
        MPS.replace("BOUNDS", " rhs spare 5\nBOUNDS").replace(" G north", " N spare\n G north"),
        TWO_OBJECTIVES.replace("ROWS", "OBJSENSE\n  MIN\nOBJNAME\n  obj\nROWS"),
        TWO_OBJECTIVES.replace("ROWS", "OBJNAME obj\nROWS"),
        MPS.replace("BV bnd c", "LI bnd c 0\n UI bnd c 10E20"),
        MPS.replace("rhs", "south").replace("bnd", "b"),
        MPS.replace(" rhs", "").replace(" bnd", ""),
        MPS.replace("RHS", " z obj 1 north 1\n z south 1\nRHS").replace("ENDATA", " FX bnd z 0\nENDATA"),
        LP.replace("3 a", "z + 3 a").replace("a + b", "a + z + b").replace("Binaries", "Bounds\n z = 0\nBinaries\n z"),
    ],
)
def test_a_covering_model_is_detected_and_keeps_its_names(content):
    assert (scp.recognises(source(content)), spp.recognises(source(content))) == (True, False)
    assert records(scp.SetCoveringType().load(source(content))) == RECORDS


@pytest.mark.parametrize("content", [LP.replace(">=", "="), MPS.replace(" G ", " E ")])
def test_a_partitioning_model_is_told_from_a_covering_one(content):
    assert (scp.recognises(source(content)), spp.recognises(source(content))) == (False, True)
    assert records(spp.SetPartitioningType().load(source(content))) == RECORDS
    with pytest.raises(InputError, match="row north is a set partitioning row: use problem=spp"):
        scp.SetCoveringType().load(source(content))


def test_without_objname_the_first_free_row_is_the_objective():
    problem = scp.SetCoveringType().load(source(TWO_OBJECTIVES))
    assert problem.listed_columns().costs.tolist() == [0, 70, 0]
    assert [each["what"] for each in problem.reading.skipped] == ["row obj"]


@pytest.mark.parametrize(
    "content",
    [
        LP.replace("4 c", "4 c + 9"),
        LP.replace("4 c", "4 c + 4.5 Constant").replace("Binaries", "Bounds\n Constant = 2\nBinaries"),
        LP.replace("4 c", "4 c + 9 ONE_VAR_CONSTANT").replace("Binaries", " one: ONE_VAR_CONSTANT = 1\nBinaries"),
        MPS.replace("BOUNDS", " rhs obj -9\nBOUNDS"),
    ],
)
def test_the_objectives_constant_counts_in_every_value(content):
    partitioning = content.replace(">=", "=").replace(" G ", " E ")
    for problem in (scp.SetCoveringType().load(source(content)), spp.SetPartitioningType().load(source(partitioning))):
        assert optimum(problem.rows, problem.listed_columns()) == pytest.approx(2.5 + 9)
        assert problem.check(problem.plan(*problem.incumbent())) == 2.5 + 9


def test_a_name_is_not_read_as_infinity_or_nan():
    problem = scp.SetCoveringType().load(source(LP.replace(" c", " Nancy").replace("south", "inflow")))
    assert records(problem)[2] == {"column": "Nancy", "cost": 4, "rows": ["inflow"]}


@pytest.mark.parametrize("text", [LP, MPS])
def test_a_file_cut_anywhere_is_refused_or_whole(text):
    for end in range(len(text)):
        with suppress(InputError):
            assert records(scp.SetCoveringType().load(source(text[:end]))) == RECORDS


def test_indices_in_square_brackets_are_read():
    problem = scp.SetCoveringType().load(source(LP.replace(" c", " c[1,2]")))
    assert records(problem)[2] == {"column": "c[1,2]", "cost": 4, "rows": ["south"]}


def test_a_table_whose_first_word_is_max_is_no_model():
    assert not scp.recognises(source("Max length,Quantity\n30,2\n"))


def test_a_variable_in_no_row_is_skipped_and_a_relaxation_is_pointed_out(caplog):
    problem = scp.SetCoveringType().load(source(LP.replace("3 a", "7 z + 3 a").replace("Binaries\n a b c\n", "")))
    assert records(problem) == RECORDS
    assert problem.reading.skipped == ({"what": "column z", "why": "it covers no row"},)
    assert "the variables are continuous" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LP.replace("b + c >= 1", "b + c = 1"), "row south is a set partitioning row$"),
        (LP.replace("b + c >= 1", "b + c <= 1"), "row south asks for a sum between -inf and 1"),
        (LP.replace(">= 1", ">= 2"), "row north asks for a sum between 2 and inf"),
        (LP.replace("south: b + c", "b + 3 c"), "row 2 has the coefficient 3"),
        (LP.replace("b + c", "b + c + 1"), "line 7: the row has the constant '1'"),
        (LP.replace("b + c", "1 + b + c"), "line 7: the row has the constant '1'"),
        (LP.replace("south", "north"), "two rows have the same name"),
        (LP.replace("2.5", "2,5"), "line 3: expected a number, not '2,5'"),
        (LP.replace("Minimize", "Maximize"), "the model maximises"),
        (LP.replace("4 c", "4 c + 2e+0a"), "the objective names 'a' twice"),
        (LP.replace("4 c", "4 c - 9"), "the objective has the negative constant -9"),
        (LP.replace("4 c", "4 000 c"), "line 4: expected a number, not '4 000'"),
        (LP.replace("Subject", "Maximize\n 5 z\nSubject"), "line 5: the section 'Maximize'"),
        (LP.replace("Minimize", "Minimize multi-objectives"), "'multi-objectives' is not supported"),
        (LP.replace("Binaries", "Lazy Constraints\n l: a >= 1\nBinaries"), "line 8: the section 'Lazy Constraints'"),
        (LP.replace("End", "Semi\n a\nEnd"), "variable a is semi-continuous"),
        (LP + "Bounds\n b = 0\n", "line 10: the file goes on after End"),
        (LP[: LP.index(" c\nEnd")], "no End"),
        ("*SENSE:Maximize\n" + MPS, "the model maximises"),
        (MPS.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"), "the model maximises"),
        (MPS.replace("ROWS", "objsense\n* why\n    max\nROWS"), "the model maximises"),
        (MPS.replace("ENDATA", "OBJSENSE\n MAX\nENDATA"), "maximises"),
        (MPS.replace("ROWS", "OBJSENSE -1\nROWS"), "OBJSENSE must be MIN or MAX"),
        (MPS.replace("ROWS", "OBJNAME north\nROWS"), "OBJNAME names 'north', which is no row of type N"),
        (MPS.replace("COLUMNS", "OBJNAME obj\nCOLUMNS"), "OBJNAME must come before ROWS"),
        (MPS.replace("COLUMNS", "LAZYCONS\n G late\nCOLUMNS"), "line 7: the section 'LAZYCONS'"),
        (MPS.replace("ENDATA", "INDICATORS\n IF north a 1\nENDATA"), "the section 'INDICATORS'"),
        (MPS.replace("ENDATA", "QCMATRIX north\n a b 1\nENDATA"), "'QCMATRIX' is a section"),
        (MPS + "QUADOBJ\n a a 2\nENDATA\n", "line 19: the file goes on after ENDATA"),
        (MPS.replace(" c obj", " name obj"), "line 11: 'name' .* cannot be a name"),
        (MPS.replace("north 1 south 1", "north 1\n other south 1"), "line 14: RHS has two sets"),
        (MPS.replace("bnd c", "other c"), "line 17: BOUNDS has two sets"),
        (MPS.replace("BV bnd b", "UI bnd b 1x"), "line 16: expected a number"),
        (LP.replace("4 c", "4 c + [ a ^ 2 ] / 2"), "quadratic"),
        (LP.replace("+ 4 c", "- 4 c"), "column c has a negative cost"),
        (LP.replace("4 c", "1e15 c"), "column c costs 1e.15"),
        (LP.replace(" a b c", " a c"), "variable b is not binary"),
        (LP[: LP.index("south")], "cut short"),
        (MPS.replace("BV bnd b", "FX bnd b 1"), "variable b lies between 1 and 1"),
        (MPS.replace("BOUNDS", "RANGES\n rng south 1\nBOUNDS"), "row south asks for a sum between 1 and 2"),
        (MPS.replace("2.5", "2,5"), "line 9: expected a number"),
        (MPS.replace("b south", "b eastwards"), '"eastwards" in COLUMNS section is not defined'),
        (MPS[: MPS.index("BOUNDS")], "cut short"),
    ],
)
def test_any_other_model_is_refused_with_its_first_cause(content, message):
    with pytest.raises(InputError, match=message):
        scp.SetCoveringType().load(source(content))


def test_a_model_past_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setattr(reader, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="limit of 10 bytes"):
        scp.SetCoveringType().load(source(LP))


@given(st.sampled_from([LP, MPS]), st.integers(0, 200), st.integers(0, 20), st.binary(max_size=4))
def test_any_damage_gives_an_instance_or_an_input_error(text, place, length, patch):
    with suppress(InputError):
        damaged = source(text.encode()[:place] + patch + text.encode()[place + length :])
        assert len(scp.SetCoveringType().load(damaged).listed_columns()) > 0
