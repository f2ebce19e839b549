import zipfile
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest

from colonnade import ColonnadeError, Source
from colonnade.config.datasets import SPLITS, instance_names, load_sources
from colonnade.problems.csp import CuttingStockType

KIND = CuttingStockType()
SETS = {"small": {"problem": "csp", "count": 20}, "graphs": {"problem": "gcp"}}


def names(data):
    return instance_names(load_sources(data, SETS, KIND))


@pytest.fixture
def folder(tmp_path):
    root = tmp_path / "set [1]"
    for name in ("a/one.txt", "b/one.txt", "b/two.txt", "b/.DS_Store", "README.md"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("1\n10\n4\n")
    return root


def test_a_folder_a_glob_and_a_zip_give_the_same_instances(folder, tmp_path):
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for path in folder.rglob("*"):
            archive.write(path, path.relative_to(folder))
    expected = ["a/one.txt", "b/one.txt", "two.txt"]
    assert names(folder) == names(tmp_path / "set.zip") == names(f"{tmp_path}/set ?1?/**") == expected


def test_a_workbook_is_one_instance_and_its_lock_file_is_none(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["length", "quantity"])
    book.save(tmp_path / "orders.xlsx")
    (tmp_path / "~$orders.xlsx").write_text("open in Excel")
    assert names(tmp_path) == ["orders.xlsx"]


def test_a_file_of_several_instances_is_split_before_it_is_counted(folder):
    def split(source):
        return [Source(f"{source.path}/{number}", source.data) for number in range(2)]

    sources = load_sources(folder / "b", {}, SimpleNamespace(split=split), count=3)
    assert instance_names(sources) == ["one.txt/0", "1", "two.txt/0"]


def test_only_the_files_that_are_counted_are_read(folder, monkeypatch):
    opened, read = [], Source.read
    monkeypatch.setattr(Source, "read", lambda path, encoding: opened.append(path.name) or read(path, encoding))
    (source,) = load_sources(folder, {}, KIND, count=1, encoding="cp1251")
    assert (opened, source.encoding) == (["one.txt"], "cp1251")


def test_splits_and_seeds_share_no_instance_and_repeat_exactly():
    draws = [load_sources("small", SETS, KIND, split, seed=seed) for split in SPLITS for seed in (0, 1)]
    assert len({source.data for sources in draws for source in sources}) == 120
    assert load_sources("small", SETS, KIND, "train", count=3) == draws[0][:3]


def test_faults_are_named(folder):
    (folder / "cut.zip").write_bytes(b"PK\x03\x04 and no more")
    faults = {"nowhere": r"no generated set \(small\)", "graphs": "add problem=gcp", folder / "cut.zip": "damaged"}
    for data, cause in faults.items():
        with pytest.raises(ColonnadeError, match=cause):
            names(data)
    with pytest.raises(ColonnadeError, match="more than once"):
        names([folder / "a", folder / "a"])


def test_the_papers_archive_is_read_as_it_is(data):
    sources = load_sources(data / "csp/rl4cg_eval.zip", {}, KIND)
    assert Counter(Path(source.path).parent.name for source in sources) == {"Easy": 1000, "Normal": 200, "Hard": 100}
    assert {KIND.load(source).instance.roll for source in sources} == {50, 100, 200}
