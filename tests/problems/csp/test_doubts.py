"""What is not understood in a cut list is refused if it could change the answer, and the advice leads to the truth."""

import random
import re
from collections import Counter

import pytest
import yaml

from colonnade import InputError
from colonnade.problems.csp import headings, recognises, rows
from tests.problems.csp.lists import load, orders, source

PLAIN = [{1200: 2, 800: 3, 500: 4}]
SPLIT = [{1200: 2, 800: 3}, {500: 4}]


def read(text, **keys):
    return [orders(instance) for instance in load(text, capacity=6000, **keys).instances]


def table(header, *columns):
    """Three orders, where L and Q stand for their lengths and quantities, and | separates other cells."""
    known = {"L": "1200|800|500", "Q": "2|3|4", "P": "rail|post|sill"}
    rows = zip(*(known.get(column, column).split("|") for column in columns), strict=True)
    return " / ".join([header, *map((";" if ";" in header else ",").join, rows)])


def following(text, *choices):
    """Reads a list as a user would who, at each refusal, copies the advice that starts with the next chosen key."""
    keys = {}
    for choice in choices:
        with pytest.raises(InputError) as refusal:
            read(text, **keys)
        advice = re.search(rf"(?:add|,|or) (problem\.{choice}\S*(?: problem\.\S+)*)", str(refusal.value))
        assert advice, refusal.value
        keys |= {key: yaml.safe_load(value) for key, value in re.findall(r"problem\.(\w+)=(\S+)", advice[1])}
    return read(text, **keys)


@pytest.mark.parametrize(
    "text",
    [
        table("ID,Name,Length,Quantity,Weight,Price,Notes", "7|3|12", "P", "L", "Q", "5|5|2", "9|9|4", "sand|sand|"),
        table("#,Qty,Description,Length (mm),Unit price,Total", "1|2|3", "Q", "P", "L", "9|7|5", "18|21|20"),
        table("No.,Part,Cut length,Qty,Total length (m),kg", "1|2|5", "P", "L", "Q", "2.4|2.4|2", "3|2|1"),
        table("Pos.;Bezeichnung;Länge;Stück;Stückgewicht;Bemerkung", "10|20|30", "P", "L", "Q", "4|4|1", "a|a|b"),
        table("Nr;Bauteil;Zuschnittlänge (mm);Anzahl;Einzelpreis", "1|2|3", "P", "L", "Q", "12|8|5"),
        table("Lfd. Nr.;Benennung;Menge;Länge;Masse", "1|2|3", "P", "Q", "L", "12|8|5"),
        table("Repère;Désignation;Nombre;Longueur;Poids;Prix unitaire", "A|B|C", "P", "Q", "L", "3|2|2", "7|7|3"),
        table("N°;Pièce;Longueur de coupe (en mm);Qté;Remarques", "1|2|3", "P", "L", "Q", "x||x"),
        table("Nombre;Longitud;Cantidad;Peso (kg);Observaciones", "P", "L", "Q", "3|2|2", "|lijar|lijar"),
        table("Codice;Descrizione;Lunghezza;Q.tà;Prezzo;Note", "4711|4720|4713", "P", "L", "Q", "9|9|4", "a|a|"),
        table("Peça;Comprimento;Qtde;Preço", "P", "L", "Q", "9|9|4"),
        table("Omschrijving;Lengte;Aantal;Gewicht;Opmerking", "P", "L", "Q", "9|9|4", "a|a|"),
        table("Lp.;Nazwa;Długość [mm];Ilość [szt.];Uwagi", "1|2|3", "P", "L", "Q", "a|a|"),
        table("Benämning;Längd;Antal;Vikt", "P", "L", "Q", "9|9|4"),
        table("№;Наименование;Длина, мм;Кол-во, шт;Масса", "1|2|3", "P", "L", "Q", "9|9|4"),
        table("名称,切割长度,数量,备注", "P", "L", "Q", "a|a|"),
        table(",label,length,quantity", "0|1|2", "P", "L", "Q"),
        table("Unnamed: 0,part_id,length_mm,qty", "0|1|2", "1042|977|3310", "1200.0|800.0|500.0", "2.0|3.0|4.0"),
        table("Part,Length,Qty", "rail|rail|post", "L", "Q"),
        table("Part,Length,Qty", "2x4 stud|2x4 plate|2X4 sill", "L", "Q"),
        table("Label,Length,Qty", "|post|", "L", "Q"),
        table("Osa,Length,Qty,Paino,Huom", "P", "L", "Q", "3.4|2.25|1.5", "|hio|maalaa"),
        table(
            "Job no,Customer,Part no,Length,Qty required,Due date", "7|7|8", "A|A|B", "55|31|9", "L", "Q", "1/2|1/2|"
        ),
        table(
            "Item,Material,Thickness,Width,Length,Pcs,Supplier",
            "1|2|3",
            *["Oak|Oak|Oak", "18|18|18"],
            "9|9|9",
            "L",
            "Q",
            "A|A|A",
        ),
        table("Bar no.,Unit length,Length unit,Qty", "3|1|2", "120|800|0.5", "cm|mm|m", "Q"),
        table("Job 4711 kitchen, 14.03.2026 10:22 / Frame A12 / Reel width,No. of reels", "L", "Q"),
        table("Part,Length,Qty,Sets,Trim", "P", "L", "Q", "1|1|1", "0|0|0"),
        table("Mark,No. of members,No. in each,Total no.,Length", "P", "2|1|2", "1|3|2", "Q", "L"),
        table("Part,Qty per frame,Frames,Floors,Total qty,Length", "P", "1|3|1", "2|1|2", "1|1|2", "Q", "L"),
        table("Job: 4711 / Date: 3 May 2026 / Rev: 2 / Part,Length,Qty", "P", "L", "Q") + " / Checked by: A. Smith",
    ],
)
def test_an_ordinary_list_needs_no_key(text):
    assert read(text) == PLAIN
    assert recognises(source(text))


@pytest.mark.parametrize(
    ("text", "choices", "truth"),
    [
        (table("Artikelnr,Length,Qty", "4711|4711|4802", "L", "Q"), ["material_columns"], SPLIT),
        (table("Part,Length,Qty,Sorte", "P", "L", "Q", "KVH|kvh|BSH"), ["material_columns"], SPLIT),
        (table("Part,Length,Qty,Sorte", "P", "L", "Q", "KVH|kvh|BSH"), ["ignore_columns"], PLAIN),
        (table("Part no,Length,Qty", "X1|X1|X2", "L", "Q"), ["material_columns"], SPLIT),
        (table("Part,Length,Qty", "A-1042|A-1042|A-2210", "L", "Q"), ["material_columns"], SPLIT),
        (table("Name,Length,Qty", "KVH|KVH|BSH", "L", "Q"), ["material_columns"], SPLIT),
        (table("Label,Length,Qty", "4711|4711|4802", "L", "Q"), ["material_columns"], SPLIT),
        (table("Label,Length,Qty", "W1|W1|W2", "L", "Q"), ["label_column"], PLAIN),
        (table("SKU,Part,Length,Qty", "1042|1042|7", "P", "L", "Q"), ["material_columns"], SPLIT),
        (table("Description,Length,Qty", "shelf|shelf|side", "L", "Q"), ["label_column"], PLAIN),
        (table("Name,Length,Qty", "SHS 40x3|SHS 40x3|SHS 60x4", "L", "Q"), ["material_columns"], SPLIT),
        (table("Part,Length,Qty,s", "P", "L", "Q", "1.5|1.5|2.5"), ["material_columns"], SPLIT),
        (table("Part,Length,Qty,", "P", "L", "Q", "a|a|b"), ["material_columns"], SPLIT),
        (table("Part,Length,Qty,kg/m", "P", "L", "Q", "3.3|3.3|5.1"), ["material_columns"], SPLIT),
        (table("Width,Rolls,Basis weight", "L", "Q", "80|80|120"), ["material_columns"], SPLIT),
        (table("Part,Length,Width,Qty", "P", "L", "90|90|45", "Q"), ["material_columns"], SPLIT),
        (table("Mark,Type and size,Length,No. off", "P", "H16|H16|H8", "L", "Q"), ["material_columns"], SPLIT),
        (table("Mark,Shape code,Length,Qty", "P", "21|21|11", "L", "Q"), ["ignore_columns"], PLAIN),
        (table("Section,Length,Qty", "roof|roof|wall", "L", "Q"), ["ignore_columns"], PLAIN),
        (table("Bay,Length,Qty,Crew", "n|s|s", "L", "Q", "a|b|a"), ["ignore_columns"] * 2, PLAIN),
        (table("Length,Qty,Frames", "L", "1|1|2", "2|3|2"), ["multiplier_columns"], PLAIN),
        (table("Length,Qty,Frames", "L", "Q", "5|5|5"), ["multiplier_columns"], [{1200: 10, 800: 15, 500: 20}]),
        (table("Length,Qty,Sets", "L", "Q", "1|2|3"), ["multiplier_columns"], [{1200: 2, 800: 6, 500: 12}]),
        (table("Length,Qty,Mal", "L", "1|1|2", "2x|3x|2x"), ["multiplier_columns"], PLAIN),
        (table("Mark,No.,No. of bars,Length", "P", "2|1|2", "1|3|2", "L"), ["multiplier_columns"], PLAIN),
        (table("Length,Qty,No. per room", "L", "1|3|2", "2|1|2"), ["multiplier_columns"], PLAIN),
        (table("Length,Total qty,Sets", "L", "2|4|6", "2|2|2"), ["multiplier_columns"], [{1200: 4, 800: 8, 500: 12}]),
        (table("Length,Qty (see notes)", "L", "Q"), ["demand_column"], PLAIN),
        (table("Angle size,Length,Qty due", "40|40|50", "L", "Q"), ["material_columns"], SPLIT),
        (table("Length,Qty per unit,Units", "L", "1|3|2", "2|1|2"), ["multiplier_columns"], PLAIN),
        (table("Length,Qty,A1,A2", "L", "1|1|1", "2|3|2", "1|1|2"), ["multiplier_columns"] * 2, PLAIN),
        (table("Length,Members,Each", "L", "2|1|2", "1|3|2"), ["demand_column", "multiplier_columns"], PLAIN),
        (table("Length,Members,Qty,Total", "L", "2|1|2", "1|3|2", "Q"), ["multiplier_columns"], PLAIN),
        (table("Length,Yht,Members,Qty", "L", "Q", "2|1|2", "1|3|2"), ["demand_column"], PLAIN),
        (table("Length,Qty,Gesamt", "L", "1|1|2", "Q"), ["demand_column"], PLAIN),
        (table("Part,Length,No.", "P", "L", "Q"), ["demand_column"], PLAIN),
        (table("Part,Length,No. of holes", "P", "L", "Q"), ["ignore_columns"], [{1200: 1, 800: 1, 500: 1}]),
        (table("Length,Qty ordered,Qty shipped", "L", "Q", "1|0|2"), ["ignore_columns"], PLAIN),
        (table("Finished length,Rough length,Qty", "1180|780|480", "L", "Q"), ["width_column"], PLAIN),
        (table("Länge;Rohlänge;Stück", "1180|780|480", "L", "Q"), ["width_column"], PLAIN),
        (table("Length,Stock length,Qty", "1180|780|480", "L", "Q"), ["width_column"], PLAIN),
        (table("Length,Brutto,Qty", "1180.5|780.5|480.5", "1200|800|500", "Q"), ["width_column"], PLAIN),
        (table("Width,Length,Rolls", "L", "5000|5000|5000", "Q"), ["width_column"], PLAIN),
        (table("Length,Qty,Sahaus", "L", "Q", "3.2|3.2|3.2"), ["ignore_columns"], PLAIN),
        (table("Frames: 4 / Length,Qty", "L", "Q"), ["ignore_lines"], PLAIN),
        ("Part,Length,Qty / Roof / a,1200,2 / b,800,3 / Wall / c,500,4", ["ignore_lines"] * 2, PLAIN),
        ("Length,Qty / 1200,2 / 800,3 / 2000,5 / 500,4 / 500,4", ["totals=skip"], PLAIN),
        ("Length,Qty / 1200,2 / 800,3 / 4800,5 / 500,4 / 2000,4 / 6800,9", ["totals=skip"], PLAIN),
        ("Length,Qty / 500,4 / 1200,2 / 800,3 / 2000,5", ["totals=skip"], PLAIN),
        ("Length,Qty / 500,4 / 500,4 / 1200,2 / 800,3 / 2000,5 / 2500,9", ["totals=skip"], PLAIN),
        ("Part,Length,Qty / a,1200,2 / b,800,3 / Frame A,2000,5 / c,500,4 / Frame B,500,4", ["totals=skip"], PLAIN),
        ("Part,Length,Qty / a,1200,2 / b,800,3 / c,500,4 / ,6.8,9", ["totals=skip"], PLAIN),
        ("Part,Length,Qty / a,1200,2 / b,800,3 / c,500,4 / Sum,2500,9 / Max,1200,4", ["totals=skip"], PLAIN),
        ("Length;Qty / 1200;2 / 800;3 / 500;4 / 2.500,0;9", ["totals=skip"], PLAIN),
        (
            "Length,Qty / 9,1 / 7,1 / 5,1 / 1200,2 / 800,3 / 2000,5",
            ["totals=skip"],
            [{1200: 2, 800: 3, 9: 1, 7: 1, 5: 1}],
        ),
        ("Length,Qty / 1200,2 / 800,3 / 500,4 / 2500,", ["totals=skip"], PLAIN),
        ("Length,Qty / 1200,2 / 800,3 / 500,4 / 6.8,9", ["totals=skip"], PLAIN),
        ("Length / 1200 / 800 / 2000", ["totals=skip"], [{1200: 1, 800: 1}]),
        ("Part,Length / a,1200 / b,800 / Yhteensä,2000", ["totals=skip"], [{1200: 1, 800: 1}]),
        ("Part,Length,Qty / a,300,1 / b,200,3 / c,500,4 / Total,1000,8", ["totals=keep"], [{500: 4, 300: 1, 200: 3}]),
    ],
)
def test_a_doubt_is_refused_and_the_advice_leads_to_the_truth(text, choices, truth):
    assert following(text, *choices) == truth


@pytest.mark.parametrize(
    "title", ["Cut list for 4 tables", "Table (x4)", "4x Tisch", "Project: 4 tables", "Job 12, four tables", "# make 4"]
)
def test_a_number_in_a_title_may_be_a_multiplier(title):
    text = table(f"{title} / Length,Qty", "L", "Q")
    with pytest.raises(InputError, match=r"line 1: .*problem.ignore_lines=\[1\].*problem.multiplier"):
        read(text)
    assert read(text, ignore_lines=[1], multiplier=4) == [{1200: 8, 800: 12, 500: 16}]


def test_a_refusal_names_every_column_in_doubt():
    with pytest.raises(InputError, match=r"'Member' is not .*ignore_columns=\[1\].*doubt: 'Floors' \(column 4\)"):
        read(table("Member,Length,Qty,Floors", "a|a|b", "L", "Q", "2|2|3"))


def test_a_column_that_follows_the_material_is_no_doubt():
    assert read(table("Material,Supplier,Width,Length,Qty", "a|a|b", "x|x|y", "90|90|45", "L", "Q")) == SPLIT


def test_random_lists_are_read_right_or_refused_with_advice_that_is_right():
    """The truth is known by construction. Any column may be missing, and they come in any order."""
    for seed in range(60):
        rng = random.Random(seed)
        has = {name: rng.random() < 0.4 for name in ("Pos", "Part", "Stoff", "Rahmen", "Price", "Notes", "totals")}
        names = [name for name in has if has[name] and name != "totals"] + ["Length", "Qty"]
        rng.shuffle(names)
        rows, truth, lengths = [], [], iter(rng.sample(range(201, 900), 20))
        for group in "ab":
            own = [{"Length": next(lengths), "Qty": rng.randint(1, 9)} for _ in range(rng.randint(2, 4))]
            for number, row in enumerate(own, start=len(rows) + 1):
                row |= {"Pos": number, "Part": f"p{number}", "Stoff": group, "Price": rng.randint(1, 3)}
                row |= {"Rahmen": rng.choice([2, 11]), "Notes": rng.choice(["", "drill"])}
            truth.append({row["Length"]: row["Qty"] * (row["Rahmen"] if has["Rahmen"] else 1) for row in own})
            rows += own + [{name: sum(row[name] for row in own) for name in ("Length", "Qty")}] * has["totals"]
        text = " / ".join(
            ",".join(str(row.get(name, "")) for name in names) for row in [dict(zip(names, names, strict=True)), *rows]
        )
        keys = {"Stoff": "material_columns", "Rahmen": "multiplier_columns"}
        choices = ["totals=skip"] * has["totals"] + [keys[name] for name in names if name in keys]
        assert following(text, *choices) == (truth if has["Stoff"] else [truth[0] | truth[1]]), text


def test_the_work_grows_with_the_rows_and_not_with_their_square(monkeypatch):
    """Every third label is blank, so that those rows might be totals. The measure is the number of comparisons."""
    calls, isclose = Counter(), rows.math.isclose
    monkeypatch.setattr(rows.math, "isclose", lambda *pair: calls.update(["compared"]) or isclose(*pair))
    lines = [f"{'' if row % 3 == 0 else f'p{row}'},{3000 + row % 997},{1 + row % 7}" for row in range(2000)]
    (found,) = read(" / ".join(["Part,Length,Qty", *lines]))
    assert sum(found.values()) == sum(1 + row % 7 for row in range(2000))
    assert 0 < calls["compared"] < 30 * len(lines)


def test_no_word_of_a_heading_has_two_meanings():
    counts = Counter(word for text in headings._WORDS.values() for word in set(headings.words_of(text)))
    assert [word for word, count in counts.items() if count > 1] == []
