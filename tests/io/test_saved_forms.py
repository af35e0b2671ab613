"""However a table was saved, it reads as the clean file does."""

import bz2
import csv
import datetime
import gzip
import io
import lzma
import zipfile
from itertools import pairwise

import openpyxl
import pytest

from alignviz.io.networks import read_graph

from .helpers import candidates, edges_of, graph, notices, refusal, scores_of, undirected

EDGES = [
    ("NA", "nan"), ("nan", "null"), ("null", "001"), ("001", "1e5"), ("1e5", "SEPT2"),
    ("SEPT2", "sept2"), ("sept2", "Müller"), ("Müller", "New York"), ("New York", "Smith, J"),
    ("Smith, J", "NA"), ("1", "001"), ("1", "NA"),
]  # fmt: skip
SCORES = {("TOP2", "top2a"): 0.5, ("café", "New York"): 0.25, ("BRR2", "tea"): 1.0}


def text(rows, delimiter="\t", **dialect):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return out.getvalue()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(list(row))
    book.save(out)
    return out.getvalue()


def with_decimal_commas(rows):
    return [[str(cell).replace(".", ",") for cell in row] for row in rows]


FORMS = {
    "tabs": text,
    "commas": lambda rows: text(rows, ","),
    "spaces and quotes": lambda rows: text(rows, " "),
    "bars": lambda rows: text(rows, "|"),
    "semicolons": lambda rows: text(with_decimal_commas(rows), ";"),
    "tabs and decimal commas": lambda rows: text(with_decimal_commas(rows)),
    "all quoted": lambda rows: text(rows, ",", quoting=csv.QUOTE_ALL),
    "crlf": lambda rows: text(rows, ",", lineterminator="\r\n"),
    "cr": lambda rows: text(rows, lineterminator="\r"),
    "no final newline": lambda rows: text(rows).rstrip(),
    "bom": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, lineterminator="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda rows: text(rows).encode("utf-16-be"),
    "utf-32": lambda rows: text(rows).encode("utf-32"),
    "cp1252": lambda rows: text(rows).encode("cp1252"),
    "blank rows": lambda rows: "\n" + text(rows, ",", lineterminator="\n,,\n \n"),
    "padding": lambda rows: text(rows).replace("\t", "\xa0\t ").replace("\n", "  \n"),
    "trailing delimiter": lambda rows: text(rows, ",", lineterminator=",\n"),
    "comments": lambda rows: "# \"v2, it's\n" + text(rows, ",", lineterminator="\n% x\n"),
    "title": lambda rows: "Results of May 2024\n\n" + text(rows),
    "padded title": lambda rows: "Table S1,,\n,,\n" + text(rows, ","),
    "excel's hint": lambda rows: "sep=;\n" + text(rows, ";"),
    "fence": lambda rows: f"```tsv\n{text(rows)}```\n",
    "empty first column": lambda rows: text([["", *row] for row in rows], ","),
    "joined to itself": lambda rows: text(rows).encode("utf-8-sig") * 2,
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "bzip2": lambda rows: bz2.compress(text(rows).encode()),
    "xz": lambda rows: lzma.compress(text(rows).encode()),
    "zip": lambda rows: zipped({"x.tsv": text(rows), "__MACOSX/._x.tsv": "\0"}),
    "xlsx": workbook,
    "xlsx after a cover": lambda rows: workbook([["Read me"]], [[], *([None, *r] for r in rows)]),
    "zipped xlsx": lambda rows: zipped({"x.xlsx": workbook(rows)}),
}


@pytest.mark.parametrize("header", [[], [("source", "target")]], ids=["bare", "headed"])
@pytest.mark.parametrize("form", FORMS)
def test_edge_list(form, header):
    assert edges_of(graph(FORMS[form](header + EDGES))) == undirected(EDGES)


@pytest.mark.parametrize("header", [[], [("yeast", "human", "blast")]], ids=["bare", "headed"])
@pytest.mark.parametrize("form", FORMS)
def test_scored_pairs(form, header):
    rows = [(*pair, score) for pair, score in SCORES.items()]
    assert scores_of(candidates(FORMS[form](header + rows))) == SCORES


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург"]),
        ("cp932", ["東京タワー", "おおさか", "ほっかいどう", "きょうと"]),
        ("gbk", ["北京", "上海", "重庆", "香港", "浙江"]),
        ("cp949", ["서울특별시", "부산광역시", "대한민국", "제주도"]),
    ],
)
def test_a_guessed_code_page_is_announced(encoding, names):
    found = graph(text(pairwise(names)).encode(encoding))
    assert list(found.names) == names
    assert "--encoding" in notices(found)


def test_a_named_code_page_spares_unicode_files():
    for content in ("Łódź\tZürich\n".encode("cp1250"), "Łódź\tZürich\n".encode()):
        found = graph(content, encoding="cp1250")
        assert list(found.names) == ["Łódź", "Zürich"]
        assert not found.origin.notices


def test_a_stray_byte_does_not_garble_the_rest():
    content = b"caf\xe9\tx\n" + "x\tMüller\nMüller\tZoë\n".encode()
    assert "line 1: this line is not UTF-8" in refusal(graph, content)


def test_choosing_a_sheet_or_a_member(tmp_path):
    (tmp_path / "b.xlsx").write_bytes(workbook([("p", "q")], [("r", "s")]))
    (tmp_path / "a.zip").write_bytes(zipped({"one.el": "p q\n", "two.el": "r s\n"}))
    assert "not 'Sheet2'" in notices(read_graph(tmp_path / "b.xlsx", "a"))
    assert "archive.zip#member" in refusal(read_graph, tmp_path / "a.zip", "a")
    for name in ("b.xlsx#Sheet2", "a.zip#two.el"):
        assert list(read_graph(tmp_path / name, "a").names) == ["r", "s"]


def test_excel_numbers_and_dates_as_names():
    found = graph(workbook([(7157, 1.0), (1.0, datetime.date(2024, 9, 2))]))
    assert list(found.names) == ["7157", "1", "2024-09-02"]
    assert "SEPT2" in notices(found)


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_many_blocks_agree_with_the_csv_module(delimiter, monkeypatch):
    monkeypatch.setattr("alignviz.io.text.source.CHUNK", 997)
    names = [f"n{i}" if i % 7 else f'é "{i}",\n{i}' for i in range(1500)]
    rows = list(pairwise(names))
    content = text(rows, delimiter)
    assert edges_of(graph(content.encode("utf-16"))) == undirected(rows)
    last = content.count("\n") + 1
    assert f"line {last}:" in refusal(graph, content + "alone\nx" + delimiter + "y\n")
