import gzip

import pytest

from cutwatch._base import text as reading
from cutwatch._base.errors import InputError
from cutwatch._base.text import read_text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\nKiel,Москва\n".encode("cp1251"), ", line 2: the encoding is not UTF-8"),
        ("a,b\nKiel,Łódź".encode("cp1250"), ", line 2: the encoding is not UTF-8"),
        ("a,b\nKiel,東京\n".encode("shift_jis"), ", line 2: the encoding is not UTF-8"),
        ("a,b\nKiel,Köln\n".encode() + b"\xfc,x\n", ", line 3: the encoding is not UTF-8"),
        (b"PK\x03\x04 visio/document.xml", ": this is not text, but a Visio drawing"),
        ("Kiel,Ulm".encode("utf-16")[:-1], ": the UTF-16 text is damaged or cut short"),
        (gzip.compress(b"Kiel,Ulm\n" * 99)[:-12], ": the compressed file is cut short"),
        (gzip.compress(b"Kiel,Ulm\n")[:-8] + bytes(8), ": the compressed file is damaged"),
        (b"PK\x03\x04 a workbook", ": this is not text, but a zip archive"),
        (b"Kiel,Ulm\nUlm,Bonn\n" + bytes(50), ", line 3: this is not text"),
    ],
    ids=range(10),
)
def test_what_cannot_be_decoded_is_refused_with_the_cause(content, cause, refusal):
    assert refusal(content).startswith(cause)


@pytest.mark.parametrize("name", ["Zürich", "Café", "Größe", "L\u2019Haÿ", "São João \u2013 Sé"])
def test_western_text_is_read_as_windows_1252_with_a_note(name, one):
    loaded = one(f"from;to\r\nKiel;{name}".encode("cp1252"))
    assert loaded.nodes == ["Kiel", name]
    assert f'read as Windows-1252. If "{name.split()[0]}" in line 2' in loaded.said


def test_a_configuration_is_never_guessed_at(write):
    with pytest.raises(InputError, match="line 1: the encoding is not UTF-8"):
        read_text(write({"c.toml": "Zürich".encode("cp1252")}) / "c.toml")


def test_xml_is_read_in_the_encoding_that_it_declares(one):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>'
    text += '<graphml><graph><node id="Łódź"/></graph></graphml>'
    assert one(text.encode("iso-8859-2")).nodes == ["Łódź"]


def test_files_joined_end_to_end_lose_every_mark(write):
    joined = "x,y\r\n".encode("utf-8-sig") + "y,z\r\n".encode("utf-8-sig")
    assert read_text(write({"net": joined}) / "net") == "x,y\ny,z\n"


def test_a_missing_file_gets_a_suggestion(write):
    with pytest.raises(
        InputError, match=r'campos.csv: there is no such file. Did you mean "campus'
    ):
        read_text(write({"campus.csv": ""}) / "campos.csv")


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(2**30 + 1)
    with pytest.raises(InputError, match="limit of 1 GiB"):
        read_text(tmp_path / "huge")


def test_the_limit_holds_after_unpacking(write, monkeypatch):
    monkeypatch.setattr(reading, "MOST_BYTES", 5000)
    monkeypatch.setattr(reading, "_SMALL", 1000)
    files = write({"within": gzip.compress(b"x" * 5000), "over": gzip.compress(b"x" * 5001)})
    assert read_text(files / "within") == "x" * 5000
    with pytest.raises(InputError, match="limit of 1 GiB when unpacked"):
        read_text(files / "over")
