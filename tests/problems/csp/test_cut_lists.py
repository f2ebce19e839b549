"""Cut lists as people write them. In the tables below, a slash between spaces ends a line."""

import io
import zipfile
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from colonnade import ConfigError, InputError
from colonnade.problems import tables
from colonnade.problems.csp import CuttingStockType, recognises
from colonnade.problems.units import measure
from tests.problems.csp.lists import load, orders, source


@pytest.mark.parametrize(
    "text",
    [
        "Part,Cut Length,Width,Qty / a,1200,90,2 / b,800,90,3",
        "Mark,LengthMM,Weight (kg),No. of pieces / a,1200,12,2 / b,800,8,3",
        "Size,Part_Length,Total length,Quantity / 40,1200,2400,2 / 40,800,2400,3",
        "Size,Length,Qty,Unit price / 2x4,1200,2,9.5 / 2x4,800,3,7",
        "Length,Width,Qty / 1200,90,2 / 800,90,3",
        "Pos;Schnittlänge [mm];Anzahl / 1;1200;2 / 2;800;3 / Summe;2000;5",
        "Part;Length, mm;Qty / a;1 200;2 pcs / b;800;x3",
        "Part,Length,Qty / a,1200,2 / b,800,3 / TOTAL:,4800,5",
        "Part,Length,Qty / a,1200,2 / Subtotal,1200,2 / b,800,3 / Subtotal,800,3 / Grand Total,,5",
        "Part,Length,Qty / a,1200,2 / b,800,3 / Total for job 7,2000,5",
        "Part,Length,Qty / a,1200,2 / b,800,3 / ---,---,--- / Sum,2000,5 / Notes: cut square",
        "Job,Part,Length,Qty / J1,a,1200,2 / J1,Subtotal,1200,2 / J2,b,800,3 / J2,Subtotal,800,3",
        "Size,Cut (mm),How many / 40,1200,2 / 40,800,3",
        "Size,Count,Job,Drawing / 1200,2,7001,9001 / 800,3,7002,9005",
        "Mark,Length,No. of parts / S201,1200,2 / S202,800,3",
        "Length,Qty,Rotate,Customer,Bay / 1200,2,yes,Ash,north / 800,3,no,Lee,south",
        "Length,Qty / 1200,2 / 800,3 / Total,5",
        "Part,Length,Qty / a,1200,2 / Part,Length,Qty / # the short ones / b,800,3 / c,5,0",
        "Length,Qty,Unit / 1200,2,pcs / 800,3,ea",
        "Length,Units / 1200,2 / 800,3",
        "Length,UoM,Qty / 120,cm,2 / 800,mm,3",
        "Length,,Qty / 120,cm,2 / 800,mm,3",
        "Length,Unit,Qty / 120,cm,2 / 800,Millimetres,3",
        "Length,Qty / 1.2 m,2 / 800mm,3",
        "Length;Qty / 1,2m;2 / 800 MM;3",
        "Length,Qty / 1200 mm,2 / 800,3",
        "Part,Length,Qty / -,[mm],[pcs] / a,1200,2 / b,800,3",
        "Length,Qty,Include? / 1200,2,Yes / 700,9,no / 800,3,Y",
        "Length,Qty,Active / 1200,2,x / 700,9, / 800,3,X",
        "Length,Qty,Skip / 1200,2, / TBD,9,1 / 800,3,",
        "Length,Qty,Status / 1200,2,open / 700,9,Cancelled / 800,3,open",
        "Length,Qty / 1199.9999999998,2.0000000000000004 / 8.000000000000001E+02,3",
        "Length,Qty / 1200.0001220703125,2 / 800,3",
        "No.,Length / 1,1200 / 2,800 / 3,800 / 4,1200 / 5,800 / Total,4800",
        "length / 1200 / 800 / 800 / 1200 / 800",
        "Cut list / Stock length:,6000 / Length,Qty,Material / 1200,2,Oak / 800,3,oak ",
        "1 / 6000 / 2 / 1200 2 / 800 3",
        "1 /  job_1 / 6000.0 5 1 / 1200 / 800 / 800 / 1200.0 / 800",
    ],
)
def test_every_spelling_gives_the_same_orders(text):
    (instance,) = load(text, capacity=6000).instances
    assert (orders(instance), instance.roll, instance.kerf) == ({1200: 2, 800: 3}, 6000, 0)
    assert recognises(source(text))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Length,Bar length,Qty / 1200,6000,2 / 800,6000,3", {"ignore_columns": [2]}),
        ("Length,Qty / 1200,2 / 800,3 / ,5", {"totals": "skip"}),
        ("Part,Length,Qty / a,1200,2 / Total station mount,800,3", {"totals": "keep"}),
        ("Part,Length,Qty / a,1200,2 / Stock,800,3", {"totals": "keep"}),
    ],
)
def test_the_key_that_a_refusal_names_gives_the_same_orders(text, keys):
    with pytest.raises(InputError, match=f"problem.{next(iter(keys))}"):
        load(text, capacity=6000)
    instance = load(text, capacity=6000, **keys).instance
    assert (orders(instance), instance.roll) == ({1200: 2, 800: 3}, 6000)


@pytest.mark.parametrize(
    "text",
    [
        *("80 3/8in", "80-3/8 inches", '80⅜"', "80.375″", "6' 8 3/8\"", "6'-8-3/8''", "6′ 8 ⅜″", "6’8 3⁄8”"),
        *("6 ft. 8 3/8 in.", "6ft8.375in", "6' 8 3/8", "2 yd 8 3/8 in", "2041.525 mm", "2 m 4.1525 cm"),
    ],
)
def test_a_length_has_many_spellings(text):
    assert measure(text).converted("in") == Fraction(643, 8)


@pytest.mark.parametrize("text", ["", "6-8", "303/8", "1/0", "6' 13\"", "8\" 6'", "2x4", "12 kg", "1/2/2026", "5 m-"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(ValueError, match="a number"):
        measure(text)


@pytest.mark.parametrize(
    ("text", "keys", "roll", "kerf", "expected"),
    [
        ("Length,Qty,Stock / 2' 6\",2,16'", {"kerf": "1/8"}, 192, Fraction(1, 8), {30: 2}),
        ("Length,Qty / 6' 8\",2", {"capacity": 16}, 192, 0, {80: 2}),
        ("Length,Qty / 6' 8\",2", {"capacity": 96}, 96, 0, {80: 2}),
        ("Length (m),Qty / 2.4,2", {"capacity": "600cm", "kerf": "3mm"}, 6, Fraction(3, 1000), {2.4: 2}),
        ("Length (m),Qty / 2.4,2", {"capacity": 6000, "unit": "mm"}, 6000, 0, {2400: 2}),
        ("Feet,Inches,Qty / 6,8,2 / 2,,1", {"capacity": 16}, 192, 0, {80: 2, 24: 1}),
        ("All lengths in cm / Length,Qty,Stock (m) / 240,2,6", {}, 600, 0, {240: 2}),
        ("Length,Qty,Saw cut / 900,2,3", {"capacity": 6000, "kerf": 3, "ignore_columns": [3]}, 6000, 3, {900: 2}),
        ("Length (mm),Qty / Kerf: 3 mm / 900,2", {"capacity": 6000}, 6000, 3, {900: 2}),
        ("Length,Qty,, / 900,2,Kerf,3", {"capacity": 6000, "kerf": 3, "ignore_columns": [3, 4]}, 6000, 3, {900: 2}),
        ("Length,Unit,Stock,Unit,Qty / 240,cm,6,m,2", {}, 600, 0, {240: 2}),
        (
            "Length,Qty,Blade width (mm) / 900,2,3.2 / 800,1,",
            {"capacity": 6000},
            6000,
            Fraction("3.2"),
            {900: 2, 800: 1},
        ),
        ("Kerf: 3 mm / Length,Qty / 900,2 / Stock length,6000", {}, 6000, 3, {900: 2}),
        ("Length (in),Qty / 8,2", {"capacity": 96, "kerf": 0.125}, 96, Fraction(1, 8), {8: 2}),
        ("Length (cm),Qty / 45,2", {"capacity": 600}, 600, 0, {45: 2}),
        ("Length,Qty / 2.4,2", {"capacity": "6m"}, 6, 0, {2.4: 2}),
        ("Weight (kg),Qty,Capacity (kg) / 120,2,500", {}, 500, 0, {120: 2}),
        ("Length,Qty / 333.3333333333333,3", {"capacity": 1000}, 1000, 0, {1000 / 3: 3}),
        ("A,B / 5,70", {"width_column": "b", "demand_column": "A", "capacity": 99}, 99, 0, {70: 5}),
        ("x,5,70", {"width_column": 3, "demand_column": 2, "capacity": 99}, 99, 0, {70: 5}),
        ("Length,Room / 70,5", {"demand_column": "none", "capacity": 99}, 99, 0, {70: 1}),
        ("Length,Qty / 1,1 / 2,1 / 4,1 / 7,3", {"totals": "skip", "capacity": 9}, 9, 0, {4: 1, 2: 1, 1: 1}),
        ("Length,Qty / 1,1 / 2,1 / 4,1 / 7,3", {"totals": "keep", "capacity": 9}, 9, 0, {7: 3, 4: 1, 2: 1, 1: 1}),
        ("2 / a / 10 1 1 / 4 / b / 20 1 1 / 5", {"instance": "b"}, 20, 0, {5: 1}),
    ],
)
def test_units_and_keys_are_honoured(text, keys, roll, kerf, expected):
    instance = load(text, **keys).instance
    assert (instance.roll, instance.kerf, orders(instance)) == (roll, kerf, expected)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("Cut Length,Width,Qty / 900,90,2 / 800,45,3", "more than one column.*problem.width_column"),
        ("Length (ft),Length (in),Qty / 6,72,2 / 7,84,3", "problem.width_column"),
        ("Width,Cut to,Qty / 90,1200,2 / 90,800,3", "more than one column.*problem.width_column"),
        ("Weight,Overall,Qty / 4,1200,2 / 3,800,3", "more than one column.*problem.width_column"),
        ("Length,Cut Width,Qty / 1200,90,2", "more than one column.*problem.width_column"),
        ("Length,Qty,Make / 900,2,Y / 800,1,N", r"Disabled.*problem.ignore_columns=\[3\]"),
        ("Length,Qty,Stage / 900,2,released / 800,1,on hold", r"problem.ignore_columns=\[3\]"),
        ("Length,Qty,Made of / 900,2,oak / 800,1,pine", r"problem.material_columns=\[3\]"),
        ("Part,Length,Qty,Product / a,900,2,40x40 / b,800,1,IPE 200", r"problem.material_columns=\[4\]"),
        ("L,W,Qty / 900,90,2 / 800,45,1", r"problem.material_columns=\[2\]"),
        ("Length,Qty,Qty done / 900,2,1", "Qty done.*problem.ignore_columns"),
        ("Length,Per frame / 900,2x / 800,3x", "problem.demand_column=2"),
        ("3,1200 / 5,800", "problem.width_column=2"),
        ("Part,Length,Qty / Stock,6000,9 / a,900,2", "line 2: .*stock.*problem.totals=skip"),
        ("Part,Length,Qty / a,900,2 / b,700,4 / Average,800,3", "line 4: .*problem.totals"),
        ("Allow 3 mm per cut / Length,Qty / 900,2", "problem.kerf"),
        ("Sets: 4 / Length,Qty / 900,2", "line 1: .*multiplier"),
        ("Length (cm),Qty / 120,2", "6000 has no unit.*problem.unit"),
        ("Length,Per frame / 900,2", "problem.demand_column=2"),
        ("Length,Qty,Colour / 900,2,red / 800,1,blue", r"problem.material_columns=\[3\]"),
        ("Length,Qty,Material / 900,2,Oak / 800,1,", "line 3: the material"),
        ("Length,Qty,Qty in stock / 900,2,1", "Qty in stock.*problem.ignore_columns"),
        ("Length,Qty,End trim / 900,2,10", "End trim.*problem.ignore_columns"),
        ("Length,Qty,Enabled / 900,2,yes / 800,1,maybe", "line 3: .*enabled"),
        ("Length,Qty,Enabled / 900,2,yes / 800,1,no / 700,1,", "line 4: .*enabled"),
        ("Length,Qty,Kerf / 900,2,3 / 800,1,4", "line 3: the kerf is 4"),
        ("Mind the 3 mm kerf / Length,Qty / 900,2", "problem.kerf"),
        ("Length,Qty / 1,1 / 2,1 / 4,1 / 7,3", "line 5: .*problem.totals"),
        ("Part,Length,Qty / a,900,2 / Total,500,7 / b,800,1", "line 3: .*problem.totals"),
        ("Length (m),Qty / 2.4,2", "6000 has no unit.*problem.unit"),
        ("Length,Qty / 1200 mm,2 / 1.5,2", "1.5 has no unit.*problem.unit"),
        ("Length (in),Qty,Kerf / 900,2,3", "3 has no unit.*problem.unit"),
        ("Length,Qty,Saw cut / 900,2,3", "problem.kerf.*problem.ignore_columns"),
        ("Saw 2 / Length,Qty / 900,2", "line 1: .*problem.ignore_lines"),
        ("Weight,Qty,Capacity / kg,pcs,lb / 120,2,6000", "the units kg and lb"),
        ("Length,Qty,, / 900,2,Kerf,3", "problem.kerf.*problem.ignore_columns"),
        ("Length,Qty,, / 900,2,, / 800,1,,Kerf: 3", "problem.kerf.*problem.ignore_columns"),
        ("Length,Qty,,Tables: 4 / 900,2,,", "line 1: .*problem.multiplier"),
        ("Weight (kg),Qty,Capacity (lb) / 120,2,6000", "the units kg and lb"),
        ("Capacity (lbs): 6000 / Width (kg),Qty / 120,2", "the units kg and lb"),
        ("Length,Qty,Unit / 900,2,kg", "no unit of length"),
        ("2 / a / 10 1 1 / 4 / b / 20 1 1 / 5", "problem.instance"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ],
)
def test_a_doubt_is_refused_with_its_remedy(text, remedy):
    with pytest.raises(InputError, match=remedy):
        load(text, capacity=6000)


@pytest.mark.parametrize(
    "keys",
    [
        {"kerf": -1},
        {"kerf": "thin"},
        {"stocks": []},
        {"stock_costs": [1]},
        {"stocks": [9], "capacity": 9},
        {"unit": "kg"},
    ],
)
def test_an_impossible_key_is_refused(keys):
    with pytest.raises(ConfigError, match=f"problem.{next(iter(keys))}"):
        CuttingStockType(**keys)


def test_a_key_for_another_format_is_refused():
    with pytest.raises(InputError, match=r"problem\.sheet does not apply"):
        load("1 / 10 / 4", sheet=1)


def test_each_material_has_its_own_stock_and_kerf():
    problem = load("Species,Thickness,Length,Qty,Stock,Kerf / Oak,18,9,1,20,1 / Oak,25,9,2,30,1 / oak,18,8,3,20,1")
    assert [(one.material, one.roll, orders(one)) for one in problem.instances] == [
        ("Oak / 18", 20, {9: 1, 8: 3}),
        ("Oak / 25", 30, {9: 2}),
    ]


def test_the_reading_names_the_columns_the_unit_the_rounding_and_what_was_skipped():
    reading = load("Part,Length (cm),Qty,Room / a,89.99999999999,2,Hall / Total,90,2,", capacity="6m").reading
    assert reading.summary == (
        "CSV; lengths from 'Length (cm)'; quantities from 'Qty'; labels from 'Part'; not used: 'Room'; "
        "converted to cm; floating-point tails rounded off 1 lengths; rolls of 600; no kerf; skipped 1 (a total)"
    )
    assert reading.skipped == ({"what": "line 3", "why": "a total"},)


def test_an_or_library_file_splits_into_its_instances():
    kind = CuttingStockType()
    parts = kind.split(source("2 / a / 10 1 1 / 4 / b / 20 2 1 / 5 / 5"))
    assert {part.name: orders(kind.load(part).instance) for part in parts} == {"a": {4: 1}, "b": {5: 2}}


def test_a_vector_packing_file_of_two_dimensions_is_refused():
    with pytest.raises(InputError, match="2 dimensions"):
        CuttingStockType().load(source("2 / 10 10 / 1 / 4 5 1", "items.vbp"))


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


CUTS = [
    ["Kitchen"],
    [],
    [None, "Length", "Qty", "Use"],
    [None, 1.125, 2, True],
    [None, "2,5", 1, True],
    [None, 7, 1, False],
]


def test_a_workbook_is_read_from_its_one_cut_list():
    content = workbook(Notes=[["hello"]], Cuts=[*CUTS, ["Total", None, "=SUM(C4:C6)"]])
    assert recognises(source(content))
    assert orders(load(content, capacity=9).instance) == {2.5: 1, 1.125: 2}


def test_a_workbook_gives_its_settings_sheet_and_the_unit_of_a_number_format():
    book = load_workbook(io.BytesIO(workbook(Cuts=[["Length"], [1.2]], Saw=[["Kerf", "3 mm"], ["Stock", "600 cm"]])))
    book["Cuts"]["A2"].number_format = '0.00" m"'
    book.save(content := io.BytesIO())
    instance = load(content.getvalue(), unit="mm").instance
    assert (orders(instance), instance.roll, instance.kerf) == ({1200: 1}, 6000, 3)


def test_a_workbook_is_refused_for_two_lists_an_unsaved_formula_or_its_size(monkeypatch):
    two = workbook(A=CUTS, B=[["Length", "Qty"], [4, 1]])
    assert orders(load(two, capacity=9, sheet="B").instance) == {4: 1}
    for content, cause in ((two, "problem.sheet"), (workbook(A=[*CUTS, [None, "=1+1", "=2", True]]), "line 7: .*=1")):
        with pytest.raises(InputError, match=cause):
            load(content, capacity=9)
    for limit in ("MAX_WORKBOOK_CELLS", "MAX_WORKBOOK_BYTES"):
        monkeypatch.setattr(tables, limit, 10)
        with pytest.raises(InputError, match=f"limit of 10 {limit.split('_')[-1].lower()}"):
            load(two, capacity=9)


def read_or_refuse(content, **keys):
    CuttingStockType().split(source(content))
    with suppress(InputError):
        recognises(source(content))
        assert len(load(content, **keys).rows) > 0


HEADINGS = ["Length", "Length (m)", "Cut Length", "Width", "Bar length", "Qty", "Stock", "Kerf", "Unit", "Material"]
HEADINGS += ["Part", "Enabled", "Status", "Type", "No", "Feet", "Inches", "Size", ""]
CELLS = ["1", "2", "7", "0", "-1", "1.5", "1.250", "1e999", "1e-300", "1e300", "3/8", "1/0", "6' 2\"", "4 cm", "mm"]
CELLS += ["ft", "yes", "no", "Total", "Kerf", "Stock: 9", "Oak", "²", "٣", ""]
cells = st.sampled_from(CELLS) | st.text("0123456789.,/ '\"-em", max_size=6)
rows = st.lists(st.lists(cells, min_size=1, max_size=4), max_size=5)
keys = st.sampled_from([{}, {"capacity": 9}, {"stocks": [9, "1m"], "kerf": 0.5}, {"capacity": 9, "width_column": 1}])


@settings(max_examples=80)
@given(st.lists(st.sampled_from(HEADINGS), max_size=4), rows, st.sampled_from(",; \n"), keys, st.binary(max_size=3))
def test_any_text_gives_a_problem_or_an_input_error(headings, rows, delimiter, keys, noise):
    read_or_refuse("\n".join(map(delimiter.join, [headings, *rows])).encode() + noise, **keys)


@settings(max_examples=12)
@given(st.integers(0, 10**4), st.binary(max_size=4), st.booleans())
def test_a_damaged_workbook_gives_a_problem_or_an_input_error(place, noise, inside):
    def damaged(data):
        return data[: place % len(data)] + noise + data[place % len(data) + 1 :]

    content, copy = workbook(A=CUTS), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as changed:
        for name in archive.namelist():
            changed.writestr(name, damaged(archive.read(name)) if "sheet2" in name else archive.read(name))
    read_or_refuse(copy.getvalue() if inside else damaged(content), capacity=9)
