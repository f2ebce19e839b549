import codecs
from contextlib import suppress
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.errors import InputError
from colonnade.problems.sscflp import FacilityLocationType, recognises
from colonnade.problems.sscflp.reader import LAYOUTS
from colonnade.source import Source

# One instance, with two facilities and four customers, in each layout.
FILES = {
    "holmberg": "2 4\n10 100\n12 200\n3. 4. 5. 6.\n11 12 13 14\n21 22 23 24.5\n",
    "orlib": "2 4\n10 100\n12 200\n3\n11 21\n4\n12 22\n5\n13 23\n6\n14 24.5\n",
    "diaz_fernandez": "4 2\n11 21\n12 22\n13 23\n14 24.5\n3 4 5 6\n100 200\n10 12\n",
}
HOLMBERG = FILES["holmberg"]
CONTENT = ([100, 200], [[11, 12, 13, 14], [21, 22, 23, 24.5]], [3, 4, 5, 6], [10, 12])


def source(text):
    return Source("plants.txt", text if isinstance(text, bytes) else text.encode())


def read(source, layout="auto", **keys):
    return FacilityLocationType(layout=layout, **keys).load(source).instance


def content(instance):
    return tuple(
        part.tolist() for part in (instance.fixed_costs, instance.costs, instance.demands, instance.capacities)
    )


@pytest.mark.parametrize("layout", FILES)
def test_each_layout_is_told_from_the_others(layout):
    assert recognises(source(FILES[layout]))
    assert content(read(source(FILES[layout]))) == CONTENT


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + HOLMBERG.replace("\n", "\r\n\r\n").replace(" ", "\t").encode(),
        HOLMBERG.encode("utf-16"),
        HOLMBERG.replace("12 13", "12\n13"),
        HOLMBERG + "\0\0\0 39. 336.\n238.\n",
        HOLMBERG + "\x1a\n",
        HOLMBERG + "end of data, 1999\n",
    ],
)
def test_files_as_people_save_them(saved):
    assert content(read(source(saved))) == CONTENT


@pytest.mark.parametrize("layout", FILES)
@pytest.mark.parametrize("separator", [" ", "\n"])
def test_without_telling_line_breaks_the_layout_must_be_named(layout, separator):
    header, *rest = FILES[layout].split("\n")
    flat = source(header + "\n" + separator.join(" ".join(rest).split()))
    assert content(FacilityLocationType(layout=layout).load(flat).instance) == CONTENT
    if (layout, separator) != ("diaz_fernandez", "\n"):  # its count of numbers gives that one away
        with pytest.raises(InputError, match=f"ambiguous: add .*problem.layout={layout}"):
            read(flat)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            "3 3\n9 8 7\n50 60 70\n3 4 5\n11 21 31\n12 22 32\n13 23 33\n",
            "diaz_fernandez or problem.layout=vectors_first",
        ),
        (
            "3 3\n9 8\n7\n50 60\n70\n3 4\n5\n11 21\n31\n12 22\n32\n13 23\n33\n",
            "diaz_fernandez or problem.layout=vectors_first",
        ),
        ("3 2\n9 8 7\n50 60 70\n3 4\n11 21 31\n12 22 32\n", "vectors_first for capacities"),
        ("2 4\n9 8\n50 60\n3 4 5 6\n11 21\n12 22\n13 23\n14 24\n", "holmberg or problem.layout=vectors_first"),
    ],
)
def test_a_file_that_may_give_its_vectors_first_needs_the_key(text, keys):
    assert recognises(source(text))
    with pytest.raises(InputError, match=f"add problem.layout={keys}"):
        read(source(text))
    m, n = map(int, text.split()[:2])
    instance = read(source(text), "vectors_first")
    costs = [[10 * f + u for u in range(1, n + 1)] for f in range(1, m + 1)]
    assert content(instance)[:3] == ([50, 60, 70][:m], costs, [3, 4, 5, 6][:n])
    assert instance.stated_capacities == (9, 8, 7)[:m]


@pytest.mark.parametrize(("m", "n"), list(product(range(1, 7), range(3, 7))))
def test_a_generated_file_of_any_shape_needs_no_key(m, n):
    text = FacilityLocationType().generate(np.random.default_rng(0), facilities=m, customers=n)
    assert read(source(text)).costs.shape == (m, n)


def test_a_named_layout_that_the_lines_contradict_gets_a_notice(caplog):
    assert content(read(source(HOLMBERG), "orlib")) != CONTENT
    assert "its line breaks fit holmberg" in caplog.text


def test_the_word_capacity_stands_for_the_key():
    worded = source(FILES["orlib"].replace("10 100\n12 200", "capacity 100\nCAPACITY 200"))
    assert recognises(worded)
    assert content(read(worded, capacity=11)) == (*CONTENT[:3], [11, 11])
    assert "'capacity' stands for 11" in FacilityLocationType(capacity=11).load(worded).reading.summary
    with pytest.raises(InputError, match=r"line 2: .* add problem\.capacity"):
        read(worded)
    with pytest.raises(InputError, match="gives its own capacities"):
        read(source(HOLMBERG), capacity=11)
    with pytest.raises(InputError, match="line 3: a cost or demand must be a number"):
        read(source(HOLMBERG.replace("200", "capacity")), capacity=11)


PIECES = st.binary(max_size=3) | st.sampled_from([b"\n", b" ", b",", b"0", b"-1", b"1e99", b"1e-300", b" capacity "])


@settings(max_examples=100)
@given(st.sampled_from(list(FILES)), st.lists(st.tuples(st.integers(0, 55), st.integers(0, 4), PIECES), max_size=3))
def test_any_bytes_give_an_instance_or_an_input_error(layout, edits):
    data = bytearray(FILES[layout].encode())
    for at, length, piece in edits:
        data[at : at + length] = piece
    with suppress(InputError):
        recognises(source(bytes(data)))
    for keys in ({}, {"layout": layout, "capacity": 9}):
        with suppress(InputError):
            instance = read(source(bytes(data)), **keys)
            assert instance.costs.shape == (len(instance.capacities), len(instance.demands))


def test_decimal_demands_are_scaled_exactly():
    instance = read(source("1 3\n0.3 1\n0.1 0.2 0.25\n1 1 1\n"))
    assert (instance.unit, instance.demands.tolist(), instance.capacities.tolist()) == (Fraction(1, 20), [2, 4, 5], [6])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "the file is empty"),
        ("plants and customers\n" + HOLMBERG, 1, "the first line must hold the numbers"),
        ("0 4\n", 1, "a count must be at least 1"),
        ("9000000 9000000\n1 2\n", 1, "past the limits of 5,000 facilities"),
        (HOLMBERG[:-9], 6, "ends after 14 of the 16 numbers .* holmberg"),
        (FILES["diaz_fernandez"][:-6], 7, "ends after 14 of the 16 numbers .* diaz_fernandez"),
        (HOLMBERG + "31 32 33 34\n", 7, "goes on after the 16 numbers"),
        (HOLMBERG.replace("13", "-13"), 5, "at least 0"),
        (HOLMBERG.replace("13", "nan"), 5, "must be a number, not 'nan'"),
        (HOLMBERG.replace("13", "1_3"), 5, "must be a number, not '1_3'"),
        (HOLMBERG.replace("13", "1e13"), 5, "past the limit"),
        (HOLMBERG.replace("11", "costs: 11"), 5, "must be a number, not 'costs:'"),
        (HOLMBERG.replace(".5", "").replace(".", "").replace("200", "1.200"), 3, "1.200 is ambiguous"),
        (HOLMBERG.replace("3. ", "3.00000001 "), None, "round the demands up"),
    ],
)
def test_a_bad_file_gets_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as error:
        read(source(text))
    assert (error.value.file, error.value.line) == ("plants.txt", line)


def test_the_generator_follows_the_paper_in_any_layout():
    kinds = [FacilityLocationType(layout=layout) for layout in ("auto", *LAYOUTS)]
    instances = [kind.load(source(kind.generate(np.random.default_rng(0)))).instance for kind in kinds]
    instance = instances[0]
    assert all(content(other) == content(instance) for other in instances)
    assert instance.costs.shape == (50, 250)
    assert (set(instance.capacities), set(instance.fixed_costs), set(instance.demands)) == ({150}, {5}, {1, 2, 3, 4, 5})
    assert instance.costs.mean() == pytest.approx(0.5214, abs=0.03)  # the mean distance in the unit square


def test_the_public_files_open_in_their_own_layout(data):
    paths = sorted((data / "sscflp").glob("*/*"))
    assert {path.parent.name for path in paths} == set(FILES)
    for path in paths[::3]:
        assert content(read(Source.read(path))) == content(read(Source.read(path), path.parent.name)), path
