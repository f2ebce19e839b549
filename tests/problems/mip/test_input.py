"""Models and decompositions as users give them."""

import csv
import gzip
import json
import random
import zipfile

import numpy as np
import pytest
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

import colonnade
from colonnade.cli import main
from colonnade.config.datasets import read_files
from colonnade.problems.detect import detect
from colonnade.problems.mip import MipType, dec, settings
from colonnade.source import Source
from tests.problems.mip import truth

# The best plan is a = d = 1 with 3 + 5 + 10. Each block takes one item, where its LP takes one and a half.
MODEL = """Maximize
 3 a + 2 b + 4 c[1] + 5 d + 10
Subject To
 left: 2 a + 2 b <= 3
 right[1]: 2 c[1] + 2 d <= 3
 share: a + b + c[1] + d <= 3
Binary
 a b c[1] d
End
"""
DEC = "NBLOCKS 2\nBLOCK 1\nleft\nBLOCK 2\nright[1]\nMASTERCONSS\nshare\n"
PULP = """*SENSE:Maximize
NAME          model
ROWS
 N  OBJ
 L  left
 L  right
 L  share
COLUMNS
    MARK      'MARKER'                 'INTORG'
    a         left       2.000000000000e+00
    a         share      1.000000000000e+00
    a         OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    b         left       2.000000000000e+00
    b         OBJ       -1.000000000000e+00
    c         right      2.000000000000e+00
    c         OBJ        4.000000000000e+00
    d         right      2.000000000000e+00
    d         share      1.000000000000e+00
    d         OBJ        5.000000000000e+00
RHS
    RHS       left       3.000000000000e+00
    RHS       right      3.000000000000e+00
    RHS       share      3.000000000000e+00
RANGES
    RNG       share      1
BOUNDS
 BV BND       a
 UI BND       b          10E20
 BV BND       c
 LI BND       d          0
ENDATA
"""


def model_of(text=MODEL):
    return settings.read_model(Source("model.lp", text.encode()))[0]


def blocks_of(text, model=None):
    return dec.read(Source("model.dec", text.encode()), model or model_of()).tolist()


@pytest.fixture
def path(tmp_path):
    (tmp_path / "model.lp").write_text(MODEL)
    return tmp_path / "model.lp"


def test_a_model_that_maximises_is_reported_in_its_own_sense_and_names(path, capsys):
    assert main(["solve", str(path), "--json", "--dec", str(path.with_name("found.dec"))]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert (fields["problem"], fields["sense"], fields["lower_bound"]) == ("mip", "max", None)
    assert [fields[key] for key in ("lp_objective", "lp_bound", "integer_objective", "integer_bound")] == [18] * 4
    assert fields["solution"]["records"] == [{"variable": "a", "value": 1}, {"variable": "d", "value": 1}]
    assert "blocks detected: 2" in fields["read_as"]
    assert blocks_of(path.with_name("found.dec").read_text()) == [1, 2, -1]


def test_an_unfinished_run_that_maximises_has_its_value_below_its_bound():
    plain = MipType().generate(np.random.default_rng(0), agents=4, jobs=30, kinds="C")
    problem = MipType().load(Source("max.lp", plain.replace(b"Minimize", b"Maximize")))
    whole = colonnade.solve(problem, "preset=paper", "integer=none")
    short = colonnade.solve(problem, "preset=paper", "integer=none", f"iteration_limit={whole.iterations - 2}")
    assert short.lp_objective - 1e-6 <= whole.lp_objective <= short.lp_bound + 1e-6
    assert short.lp_objective < short.lp_bound
    assert (short.trace[-1].lower_bound, short.trace[-1].upper_bound) == (short.lp_objective, short.lp_bound)


@pytest.mark.parametrize("opening", ["*SENSE:Maximize\n", "OBJSENSE MAXIMIZE\n", "OBJSENSE\n    MAX\n"])
def test_an_mps_file_keeps_its_sense_ranges_and_integer_bounds(opening):
    model = model_of(PULP.replace("*SENSE:Maximize\n", opening))
    assert (model.sense, model.row_lower[2], model.upper.tolist()) == ("max", 2, [1, np.inf, 1, np.inf])
    assert model.is_integer.all()


def test_names_keep_their_indices_and_may_be_numbers():
    assert model_of(MODEL.replace("c[1]", "c[A-B,-1][é]")).names == ["a", "b", "c[A-B,-1][é]", "d"]
    assert model_of(PULP.replace(" c ", " 7 ").replace(" c\n", " 7\n")).upper.tolist() == [1, np.inf, 1, np.inf]


def test_a_name_that_only_a_declaration_has_is_pointed_out(caplog):
    model_of(MODEL.replace("a b c[1] d", "a B c[1] d"))
    assert "such as B, are in no row" in caplog.text


def test_the_dec_file_beside_a_model_is_used_and_is_no_instance(path):
    path.with_suffix(".lp.gz").write_bytes(gzip.compress(path.read_bytes()))
    path.unlink()
    path.with_suffix(".dec").write_text("NBLOCKS 1\nBLOCK 1\nleft")
    with zipfile.ZipFile(archive := path.parent.parent / f"{path.parent.name}.zip", "w") as own:
        for file in path.parent.iterdir():
            own.write(file, file.name)
    for place in (path.parent, archive, path.parent / "*"):
        [source] = read_files(str(place))
        assert colonnade.solve(MipType().load(source), "integer=none").lp_objective == 10 + 3 + 5 + 2
    assert colonnade.solve(path.with_suffix(".lp.gz"), "problem.blocks=auto").lp_objective == 18


def test_a_pure_covering_model_is_a_mip_only_with_a_dec_file():
    source = Source("cover.lp", b"min\n a + b + c\nst\n r: a + b >= 1\n s: b + c >= 1\nbinary\n a b c\nend\n")
    assert detect(source) == "scp"
    assert detect(Source(source.path, source.data, beside=Source("cover.dec", b""))) == "mip"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("nblocks 2 block 1 left \\ a comment\n blockconss 2 right[1]", [1, 2, -1]),
        ("PRESOLVED\n1\nNBLOCKS\n2\nBLOCK 0\nleft\nBLOCK 1\nright[1]\nMASTERCONS\nshare", [0, 1, -1]),
        ("NBLOCKS 3 BLOCK 1 left BLOCK 2 BLOCK 3 right[1] BLOCKVARS 1 a b STATICVARS LINKINGVAR d", [1, 3, -1]),
        ("NBLOCKS 0", [-1, -1, -1]),
        ("INCOMPLETE 1 NBLOCKS 2 BLOCKVARS 1 a BLOCKVARS 2 d", [1, 2, -1]),
        ("CONSDEFAULTMASTER 0 NBLOCKS 1 BLOCK 1 left", [1, 1, 1]),
    ],
)
def test_dec_files(text, expected):
    assert blocks_of(text) == expected


def test_an_incomplete_file_with_only_the_master_leaves_the_components():
    left, right, share = blocks_of("INCOMPLETE 1 NBLOCKS 0 MASTERCONSS share")
    assert share == -1 < min(left, right)
    assert left != right


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("left", "lefft", 3, "no constraint 'lefft' .did you mean"),
        ("share", "left", 7, "listed in two places"),
        ("BLOCK 2", "BLOCK 3", 4, "no block 3"),
        ("BLOCK 2", "BLOCK two", 4, "must be a number"),
        ("NBLOCKS 2", "NBLOCKS 3", 6, "may be cut short"),
        ("NBLOCKS 2", "NBLOCKS 99999999", 1, "past the limit"),
        ("NBLOCKS 2", "", 1, "no NBLOCKS"),
        ("NBLOCKS 2", "NBLOCKS 2 left", 1, "expected a keyword"),
        ("MASTERCONSS", "MASTERVARS", 7, "no variable 'share'"),
    ],
)
def test_a_bad_dec_file_is_refused_with_its_line(old, new, line, cause):
    with pytest.raises(colonnade.InputError, match=f"model.dec.*{line}.*{cause}"):
        blocks_of(DEC.replace(old, new))


def test_a_mangled_dec_file_is_refused_with_a_line_or_solves_to_the_same_optimum():
    rng, model, read = random.Random(0), model_of(), set()
    words = [
        *DEC.split(),
        "INCOMPLETE",
        "PRESOLVED",
        "BLOCKVARS",
        "LINKINGVARS",
        "a",
        "d",
        "0",
        "-1",
        "1e9",
        "\\",
        "é",
        "\n",
    ]
    for _ in range(3000):
        tokens = DEC.replace("\n", " \n ").split(" ")
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(tokens))
            tokens[at : at + rng.randint(0, 2)] = rng.choices(words, k=rng.randint(0, 2))
        try:
            read.add(tuple(blocks_of(" ".join(tokens), model)))
        except colonnade.InputError as error:
            assert error.line is not None
    assert len(read) > 5
    for row_blocks in read:
        assert colonnade.solve(MipType().make(model, np.array(row_blocks), None, ())).integer_objective == 18


@pytest.mark.parametrize("anonymous", [False, True])
@pytest.mark.parametrize(
    ("parameters", "master"),
    [
        ({"agents": 2, "jobs": 30}, "job"),
        ({"agents": 12, "jobs": 12}, "job"),
        ({"model": "lot_sizing", "items": 2, "periods": 20}, "capacity"),
        ({"model": "lot_sizing", "items": 20, "periods": 6}, "capacity"),
    ],
)
def test_detection_finds_the_textbook_master_by_name_or_by_shape(parameters, master, anonymous):
    model = model_of(MipType().generate(np.random.default_rng(1), **parameters).decode())
    expected = [name.startswith(master) for name in model.row_names]
    if anonymous:
        model.row_names[:] = (f"c{row}" for row in range(len(expected)))
    assert (MipType().make(model, None, None, ()).row_blocks == -1).tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("min\n a + b\nst\n r: 2 a + 3 b >= 1\n s: 3 a + 2 b >= 1\nend", "no useful block structure"),
        (MODEL.replace("End", ""), "has no End"),
        (MODEL.replace("<= 3\n share", "<= 3e13\n share"), "past the limit"),
        (MODEL.replace("Binary", "semi-continuous\n a\nBinary"), "semi-continuous"),
        (MODEL.replace("End", "SOS\n s1: S1:: a:1 b:2\nEnd"), "malformed"),
        (MODEL.replace("5 d", "5 bin"), "'bin' is a keyword"),
        (MODEL.replace("2 a + 2 b", "2 (a + b)"), "no brackets"),
        (MODEL.replace("a b c[1] d", "a, b, c[1], d"), "no brackets or commas"),
        (MODEL.replace("2 b <= 3", "2 b <= 3 d"), "goes on after the number"),
        ("3 4\n1 2 3", "no model"),
    ],
)
def test_a_model_that_cannot_be_decomposed_is_refused_with_the_cause(text, cause):
    with pytest.raises(colonnade.InputError, match=cause):
        MipType().load(Source("model.lp", text.encode()))


def test_a_model_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(settings, "MAX_VARIABLES", 3)
    with pytest.raises(colonnade.InputError, match="4 variables, past the limit of 3"):
        MipType().load(Source("model.lp", MODEL.encode()))


def ortools_model(kind):
    if kind == "pywraplp":
        model = pywraplp.Solver.CreateSolver("SCIP")
        variable, add, maximise = model.BoolVar, model.Add, model.Maximize
    elif kind == "mathopt":
        model = mathopt.Model()
        variable, maximise = (lambda name: model.add_binary_variable(name=name)), model.maximize
        add = lambda row, name: model.add_linear_constraint(row, name=name)  # noqa: E731
    else:
        model = model_builder.Model() if kind == "builder" else cp_model.CpModel()
        variable, maximise = model.new_bool_var, model.maximize
        add = model.add if kind == "builder" else lambda row, name: model.add(row).with_name(name)
    a, b, c, d = map(variable, "abcd")
    add(2 * a + 2 * b <= 3, "left")
    add(2 * c + 2 * d <= 3, "right")
    add(a + b + c + d <= 3, "share")
    maximise(3 * a + 2 * b + 4 * c + 5 * d + (10.5 if kind == "cpsat floats" else 10))
    return model, (a, b, c, d)


@pytest.mark.parametrize("kind", ["pywraplp", "builder", "mathopt", "cpsat", "cpsat floats"])
def test_models_of_or_tools(kind):
    model, best = ortools_model(kind)[0], 18.5 if kind == "cpsat floats" else 18
    for blocks, bound in ((None, best), ([["left"], ["right"]], best), ([["left"]], best + 2)):
        solution = colonnade.solve(colonnade.mip(model, blocks))
        assert (solution.lp_objective, solution.integer_objective) == pytest.approx((bound, best))


def test_cpsat_literals_become_rows_and_other_constraints_are_refused():
    model, (a, b, c, d) = ortools_model("cpsat")
    model.add_at_most_one([a, ~b])
    model.add_bool_or([~d, a])
    assert colonnade.solve(colonnade.mip(model, [["left"], ["right"]])).integer_objective == 10 + 2 + 4
    model.add(c == 0).only_enforce_if(b)
    with pytest.raises(colonnade.InputError, match="constraint 6 is not linear"):
        colonnade.mip(model)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"blocks": [["left"], ["rihgt[1]"]]}, "no constraint 'rihgt"),
        ({"blocks": [["left"], ["left"]]}, "in two blocks"),
        ({"blocks": ["left"]}, "a list of constraint names for each block"),
        ({"oracles": {2: print}}, "neither the position"),
        ({"oracles": {"share": print}}, "neither the position"),
        ({"oracles": {0: lambda costs, bounds: {"a": 1, "b": 1}}}, "breaks the row left"),
        ({"oracles": {0: lambda costs, bounds: {"a": 0.5}}}, "a = 0.5"),
        ({"oracles": {0: lambda costs, bounds: {"d": 1}}}, "'d', which is not in the block"),
        ({"oracles": {0: lambda costs, bounds: 7}}, "not a dict"),
    ],
)
def test_bad_arguments(path, arguments, cause):
    with pytest.raises(colonnade.ColonnadeError, match=cause):
        colonnade.solve(colonnade.mip(path, **arguments))


def test_a_poor_oracle_cannot_change_the_answer_and_an_exact_one_may_ignore_the_bounds(tmp_path):
    (path := tmp_path / "gap.lp").write_bytes(
        MipType().generate(np.random.default_rng(2), agents=3, jobs=10, kinds="D")
    )
    plain, calls = colonnade.mip(path), []
    model, matrix = plain.model, truth.dense(plain.model)
    own = np.flatnonzero(matrix[-1])
    points = np.indices([2] * len(own)).reshape(len(own), -1).T
    points = points[points @ matrix[-1, own] <= model.row_upper[-1]]

    def best(costs, bounds):
        calls.append(any(lower == upper for lower, upper in bounds.values()))
        point = points[(points @ [costs[model.names[j]] for j in own]).argmin()]
        return dict(zip(np.array(model.names)[own].tolist(), point, strict=True))

    expected = truth.dantzig_wolfe_bound(model, plain.row_blocks), truth.optimum(model)
    for problem in (colonnade.mip(path, None, {0: lambda *_: {}}), colonnade.mip(path, None, {"agent_2": best}, True)):
        solution = colonnade.solve(problem, "integer=branch", "integer.diving_share=0")
        assert (solution.lp_objective, solution.integer_objective) == pytest.approx(expected)
        assert solution.integer_proven
    assert any(calls)


def test_a_plan_is_checked_against_the_model(path):
    problem = colonnade.mip(path)
    for values, cause in (({"a": 1, "b": 1}, "row left"), ({"a": 0.5}, "a cannot be 0.5"), ({"e": 1}, "no variable e")):
        with pytest.raises(colonnade.InvalidPlan, match=cause):
            problem.check(colonnade.Plan("variables", [{"variable": key, "value": x} for key, x in values.items()]))


def test_public_models_reach_their_values(data):
    with (data / "reference.csv").open() as file:
        lines = [line for line in csv.DictReader(file) if line["problem"] == "mip" and "noswot" not in line["file"]]
    assert len(lines) == 30
    for line in (line for line in lines if not any(size in line["file"] for size in ("400", "d10", "p2050"))):
        whole = line["quantity"] == "integer_optimum"
        solution = colonnade.solve(data / line["file"], "integer=auto" if whole else "integer=none")
        assert (solution.status, solution.integer_proven) == ("optimal", whole)
        assert (solution.integer_objective if whole else solution.lp_objective) == pytest.approx(
            float(line["value"]), rel=1e-9
        )
