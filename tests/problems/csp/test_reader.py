import pytest

from colonnade import InputError, Source
from colonnade.problems.csp import CuttingStockType, recognises


def read(text, **settings):
    instance = CuttingStockType(**settings).load(Source("orders", text.encode())).instance
    return float(instance.roll), dict(zip(map(instance.length, instance.widths), instance.demands, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "3\n100\n45\n36\n45\n",
        "\n  2\r\n 100 \r\n45\t2\r\n\r\n36 1",
        "width,demand,roll\n45,2,100\n36,1,\n",
        'Orders, March\n\n"Qty";Note;Width (mm);Roll length\n1;"a;b";45;100\n;;;\n1;;36,0;100\n1,0;;45;100\n0;;7;100\n',
        "2026\nwidth\tdemand\tcapacity\n45\t2\t100\n36\t1\t100\n",
    ],
)
def test_all_forms_give_one_instance(text):
    assert read(text) == (100, {45: 2, 36: 1})
    assert recognises(Source("orders", text.encode()))


def test_a_table_may_leave_out_the_header_and_the_roll():
    assert read("45,2\n36,1\n", capacity=100) == (100, {45: 2, 36: 1})


@pytest.mark.parametrize("row", ['width,demand\n4,"2,110"', "width;demand\n4;2 110", "width;demand\n4,0;2.110"])
def test_a_demand_may_have_a_thousands_separator_where_that_is_plain(row):
    assert read(row, capacity=10) == (10, {4: 2110})


def test_decimal_widths_are_scaled_exactly():
    # In floating point, 0.1 + 0.2 does not fit into 0.3.
    instance = CuttingStockType(capacity=0.3).load(Source("x", b"width;demand\n0,1;1\n0,2;1\n")).instance
    assert (instance.capacity, instance.widths.tolist()) == (3, [2, 1])


@pytest.mark.parametrize(
    ("rows", "settings", "widths"),
    [
        ("1.250;1\n2,5;1", {}, [1250, 2.5]),
        ("1.250;1\n2.5;1", {}, [2.5, 1.25]),
        ("1.250;1", {"decimal": "comma"}, [1250]),
        ("1.250;1", {"decimal": "point"}, [1.25]),
        ("1 250,5;1", {}, [1250.5]),
    ],
)
def test_the_file_or_a_key_settles_the_decimal_mark(rows, settings, widths):
    assert list(read(f"width;demand\n{rows}", capacity=2000, **settings)[1]) == widths


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\n10\n4 1\n11 1\n", "line 4: the piece of width 11 is longer than the roll of 10"),
        ("3\n10\n4\n5\n", "line 4: the file ends after 2 of the 3 items"),
        ("1\n10\n4\n5\n", "line 4: more items than the 1"),
        ("2\n10\n4 1\n5\n", "line 4: expected a width and a demand"),
        ("1\n10\nnan\n", "line 3: the width must be a number"),
        ("1\n10\n0\n", "line 3: the width must be positive"),
        ("1\n10\n4 -1\n", "line 3: the demand must be at least 0"),
        ("1\n10\n4 1.5\n", "line 3: the demand must be a whole number"),
        ("1\n10\n4 1.000\n", "line 3: the demand 1.000 is ambiguous"),
        ("1\n", "line 1: the file ends before the roll's length"),
        ("99999999999\n10\n", "line 1: .* past the limit"),
        ("2\n10000000\n1\n2\n", "past the limit of 1,000,000"),
        ("width,demand\n4,1\n", "add problem.capacity"),
        ("width,demand,roll\n4,1,10\n4,1,12\n", "line 1: .*problem.stocks"),
        ("width;demand;roll\n1.250;1;2000\n", "line 2: '1.250' may have a decimal mark or a thousands"),
        ("width;demand;roll\n1.5;1;20\n2,5;1;20\n", "line 3: the width must be a number with '.'"),
        ("width,demand,roll\n4,5,1,10\n", "line 2: 4 fields"),
        ("width,length,demand\n4,5,1\n", "line 1: more than one column could be the width"),
        ("width,demand,roll\n4,0,10\n", "no pieces"),
        ("hello\n", "line 1: expected BPPLIB's form"),
    ],
)
def test_a_fault_is_named_with_its_line(text, message):
    with pytest.raises(InputError, match=f"^orders.*{message}"):
        read(text)


def test_both_public_forms_of_an_instance_agree(data):
    pairs = [(path, path.parents[1] / "bpp_format" / path.name) for path in data.glob("csp/*/csp_format/*")]
    assert len(pairs) > 150
    for grouped, listed in sorted(pairs)[::8]:
        assert read(grouped.read_text()) == read(listed.read_text()), grouped
