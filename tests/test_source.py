import gzip

import pytest

from colonnade import InputError, Source, source

TEXT = "Größe\n12 3\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_the_usual_encodings_and_line_ends_give_the_same_text(encoding):
    for text in (TEXT, "", "5", "30½;2\n", "x;é\n", "Ø;£;€\n1;2;3\n", "~?@A{|}^_`[]~~?@@\n", "# coding: cp1252\nö\n"):
        for end in ("\n", "\r\n", "\r"):
            assert Source("x", text.replace("\n", end).encode(encoding)).text() == text


@pytest.mark.parametrize("encoding", ["cp932", "gb18030", "utf-16-le", "utf-16-be", "utf-8-sig"])
def test_a_named_encoding_is_used_and_kept(tmp_path, encoding):
    text = "長さ、数量\n1200,3\n" * 5
    (tmp_path / "x").write_bytes(gzip.compress(text.encode(encoding)))
    read = Source.read(tmp_path / "x", encoding)
    assert read.text() == read.member("y", read.data).text() == text
    assert read.head(60).text().startswith("長さ、数量\n")


@pytest.mark.parametrize(("encoding", "named"), [("utf-8", None), ("utf-16", None), ("gb18030", "gb18030")])
def test_a_head_never_cuts_a_character(encoding, named):
    text = "1200,3,é長😀\n" * 9
    for size in range(16, 80):
        head = Source("x", text.encode(encoding), named).head(size).text()
        assert head
        assert text.startswith(head)


@pytest.mark.parametrize(
    ("content", "encoding", "cause"),
    [
        ("長さ、数量".encode("cp932"), None, "key encoding"),
        (TEXT.encode("utf-16-le"), None, "encoding=utf-16-le"),
        ("Длина;Количество\n1200;3\n".encode("utf-16-be"), None, "utf-16-be"),
        (TEXT.encode("utf-16")[:-1], None, "encoding="),
        (TEXT.encode("cp1252"), "utf-8", "not text in encoding=utf-8"),
        (b"1", "klingon", "encoding=klingon is not a text encoding"),
        (b"31", "hex", "encoding=hex is not a text encoding"),
    ],
    ids=range(7),
)
def test_bytes_that_are_not_text_name_the_key(content, encoding, cause):
    with pytest.raises(InputError, match=f"orders: .*{cause}"):
        Source("orders", content, encoding).text()


def test_gzip_is_unpacked_and_padding_dropped(tmp_path):
    (tmp_path / "x").write_bytes(gzip.compress(TEXT.encode() + b"\x1a\0\0"))
    assert Source.read(tmp_path / "x").text() == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"12345")[:-6], "cut short"),
        (gzip.compress(b"1" * 101), "unpacks to more than the limit"),
        (b"1" * 101, "larger than the limit"),
        (None, "No such file"),
    ],
    ids=range(4),
)
def test_a_fault_names_the_file_and_the_cause(tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(source, "MAX_BYTES", 100)
    if content is not None:
        (tmp_path / "orders").write_bytes(content)
    with pytest.raises(InputError, match=f"orders: .*{cause}"):
        Source.read(tmp_path / "orders").text()
