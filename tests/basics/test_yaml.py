"""YAML that cannot be used gets one line with the file, the line and the remedy."""

import re

import pytest

from ausesg import InputError
from ausesg.basics.files import read_yaml
from ausesg.basics.schema import Quarter, Record
from ausesg.pipeline.data.description import Source
from helpers import ROOT


class Window(Record):
    start: Quarter | None = None
    end: Quarter | None = None


class Anything(Record):
    title: str = ""
    window: Window | None = None
    sources: list[Source] | None = None


CASES = {
    "deep_brackets": "line 1: nested over 20 deep. Remove",
    "description_impossible_date": "line 1: '2026-06-31' is an impossible date. Correct",
    "description_where_date": r"line 2: sources.0.where.vintage: .* date 2021-03-31\. .* quotes",
    "list_as_key": "line 1: a key is a list.* plain name",
    "nested_aliases": "line 5: over 50,000 values.* aliases.* fewer",
    "params_date_for_quarter": "line 3: window.end: the date 2021-03-31 .* like 2021Q1",
    "params_impossible_date": "line 3: '2021-06-31' is an impossible date. Correct",
    "params_quoted_windows_path": "line 3: .* single quotes",
}
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(2000))
MERGES = "a0: &a0 {x: 1}\n" + "".join(
    f"a{i + 1}: &a{i + 1} {{<<: [{f'*a{i},' * 9}]}}\n" for i in range(9)
)
SIBLINGS = [
    ("title: " + "{a: " * 5000, "line 1: nested over"),
    ("- " * 50_000, "line 1: nested over"),
    (CHAIN, r"line \d+: nested over"),
    (MERGES, r"line \d: over 50,000 values"),
    ("title: a\nsources: &a [*a]", r"line 2: \*a holds itself"),
    ("title: *nowhere", "line 1: .* Define it above"),
    ("title: a\n? {a: 1}\n: 1", "line 2: a key is a list"),
    ("a: &a [1]\n*a : 1", "line 2: a key is a list"),
    ("title: {{ name }}", "line 1: a key is a list"),
    ("title: 2021-03-31 25:00:00", "line 1: .* impossible date"),
    ("title: !!int a", "line 1: 'a' is an impossible value"),
    ("title: !!bool a", "line 1: 'a' is an impossible value"),
    ("title: " + "9" * 5000, "line 1: '9+ is an impossible value"),
    ("title: !!python/object:os.getcwd {}", "line 1: .* Remove the tag"),
    ("title: a\ntitle: b", 'line 2: .* duplicate key "title". Keep one'),
    ("title: a\n---\ntitle: b", "line 2: .* Remove the ---"),
    ("window:\n\tend: 2021Q1", "line 2: .* Indent with spaces"),
    ("title: a: b", "line 1: .* colon in quotes"),
    ('title: "a\n\n\nwindow: 1', "line 1: .* quotes"),
    (r'title: "C:\temp\new"', "line 1: .* single quotes"),
    (b"\ntitle: caf\xe9", "line 2: .* UTF-8"),
    ("title: a\0", "line 1: .* UTF-8"),
    ("title: 2021", "line 1: title: .* found 2021. .* in quotes"),
    ("title: [2021-03-31]", r'line 1: title: .* found \["2021-03-31"\]'),
    ("window: {end: 2021}", "line 1: window.end: 2021 is not a quarter"),
    ("sources:\n- {series: a, where: {2021: a}}", "line 2: sources.0.where.2021: .* in quotes"),
    ("title: a\n2021-03-31: 1", "found the date 2021-03-31. .* in quotes"),
    ("#" * 1_000_001, "over the limit of 1 MB"),
]


def assert_refused(path, message):
    with pytest.raises(InputError) as refusal:
        read_yaml(path, Anything)
    assert re.fullmatch(f"{re.escape(str(path))}.*{message}.*", str(refusal.value))
    assert not re.search("datetime|function|lambda", str(refusal.value).removeprefix(str(path)))


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/cases/yaml/*")), ids=lambda p: p.stem)
def test_each_case_gets_one_line(path):
    assert_refused(path, CASES[path.stem])


@pytest.mark.parametrize(("text", "message"), SIBLINGS, ids=range(len(SIBLINGS)))
def test_so_do_others_of_its_kind(tmp_path, text, message):
    path = tmp_path / "settings.yaml"
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    assert_refused(path, message)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_aliases_merges_and_quoted_text_are_read(tmp_path, encoding):
    path = tmp_path / "settings.yaml"
    path.write_text(
        "title: 'C:\\temp\\caf\u00e9'\nsources:\n"
        "- &one {file: a.xlsx, sheet: 2021, series: x, where: {vintage: '2021-03-31'}}\n"
        "- {<<: *one, series: y}\n- *one\n",
        encoding,
    )
    content = read_yaml(path, Anything)
    assert content.title == "C:\\temp\\caf\u00e9"
    sheets_and_series = [(source.sheet, source.series) for source in content.sources]
    assert sheets_and_series == [("2021", series) for series in "xyx"]


def test_a_colon_inside_a_bare_word_in_braces_is_text(tmp_path):
    (tmp_path / "source.yaml").write_text("{file: bis.csv, series: Q:AU:N:628}")
    assert read_yaml(tmp_path / "source.yaml", Source).series == "Q:AU:N:628"
