import codecs

import pytest

from cli.errors import CommandError
from cli.job_files import read_fields

EXPECTED = {"peak_load_mw": 100000.0, "resources": [{"name": "Peñascal", "existing_mw": 5}]}
SPELLINGS = {
    "json": '{\n"peak_load_mw": 1e5,\n"resources": [{"name": "Peñascal", "existing_mw": 5}]\n}\n',
    "yaml": "# A study\npeak_load_mw: 1e5\nresources:\n  - name: Peñascal\n    existing_mw: 5\n",
    "toml": '# A study\npeak_load_mw = 1e5\n[[resources]]\nname = "Peñascal"\nexisting_mw = 5\n',
}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_fields((tmp_path / name).relative_to(tmp_path))

    return read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
    ],
)
@pytest.mark.parametrize("suffix", SPELLINGS)
def test_every_format_encoding_and_line_end_reads_the_same(read, suffix, mark, encoding, line_end):
    content = mark + SPELLINGS[suffix].replace("\n", line_end).encode(encoding)
    assert read(f"JOB.{suffix.upper()}", content) == EXPECTED


def test_yaml_is_version_1_2_and_keeps_keys_and_dates_as_typed(read):
    text = "name: NO\nmonth: 010\nday: 2021-06-01\nhour: 12:30\nsets: {1.10: a, 2024: b, true: c}\n"
    assert read("job.yml", text) == {
        "name": "NO",
        "month": 10,
        "day": "2021-06-01",
        "hour": "12:30",
        "sets": {"1.10": "a", "2024": "b", "true": "c"},
    }


def test_yaml_merges_may_be_chained_and_overridden(read):
    text = "a: &a {x: 1, y: 1}\nb: &b {<<: *a, y: 2}\nc: {<<: *b, x: 3}\n"
    assert read("job.yaml", text) == {"a": {"x": 1, "y": 1}, "b": {"x": 1, "y": 2}, "c": {"x": 3, "y": 2}}


def test_toml_dates_become_text(read):
    assert read("job.toml", "day = 2021-06-01") == {"day": "2021-06-01"}


def test_json_keys_may_repeat_in_other_objects_and_inside_text(read):
    assert read("job.json", '{"a": {"a": "{\\"a\\": }"}, "b": ["a", {"a": 1}]}') == {
        "a": {"a": '{"a": }'},
        "b": ["a", {"a": 1}],
    }


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", '{"x": 1,\n"y": {"x": 1},\n"\\u0078": 2}', "a.json, line 3: duplicate key 'x'."),
        ("a.yaml", "x: 1\ny: 2\nx: 1\n", "a.yaml, line 3: duplicate key 'x'."),
        ("a.yaml", "1: a\n'1': b\n", "a.yaml, line 2: duplicate key '1'."),
        ("a.yaml", "a: &a {x: 1}\nb:\n  <<: *a\n  y: 1\n  y: 2\n", "a.yaml, line 5: duplicate key 'y'."),
        ("a.toml", "x = 1\n\nx = 2\n", "a.toml, line 3, column 6: duplicate key."),
        ("a.json", '{"x": 1\n"y": 2}', "a.json, line 2, column 1: Expecting ',' delimiter"),
        ("a.json", '{"x": [1,\n]}', "comma before"),
        ("a.json", '{\n// MW\n"x": 1}', "a.json, line 2, column 1: JSON has no comments"),
        ("a.yaml", "x:\n\t- 1\n", "a.yaml, line 2, column 1: YAML allows no tab"),
        ("a.yaml", "x: [1, 2\ny: 3\n", "a.yaml, line 2, column 2: expected ',' or ']'"),
        ("a.yaml", "x: 1\n---\nx: 2\n", "a.yaml, line 2, column 1: but found another document"),
        ("a.yaml", "x: 1\ny: \x1b\n", "a.yaml, line 2: character U+001B"),
        ("a.yaml", "x: !!python/name:os.getcwd\n", "a.yaml, line 1, column 4: could not determine a constructor"),
        ("a.yaml", "x: !!binary aGk=\n", "is not text, a number"),
        ("a.yaml", "[1]: 2\n", "a.yaml, line 1: a key must be plain text"),
        ("a.yaml", "x: &x [*x]\n", "Circular reference"),
        ("a.toml", "x = 1\ny = two\n", "a.toml, line 2, column 5: Invalid value"),
        ("a.toml", "x = 1\ny = [1,\n", "a.toml, line 2: Invalid value"),
        ("a.yaml", "x: 1\nname: Peñascal\n".encode("cp1252"), "a.yaml, line 2: byte 0xF1 is not valid UTF-8"),
        pytest.param("a.json", "[" * 100_000, "nested too deeply", id="deep"),
        ("a.json", "[1]", "named fields"),
        ("a.json", " \n", "a.json is empty"),
        ("a.yaml", "# to do\n", "a.yaml is empty"),
        ("a.csv", "x,y", "must end in one of .json, .yaml, .yml, .toml"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_cause(read, name, content, message):
    with pytest.raises(CommandError) as refusal:
        read(name, content)
    assert message in str(refusal.value)


@pytest.mark.parametrize(("name", "text"), [("a.yaml", "#\nx:\u00a01\n\ny: 2\n"), ("a.toml", "#\nx =\u00a01\n")])
def test_a_space_pasted_from_a_web_page_is_pointed_out(read, name, text):
    with pytest.raises(CommandError) as refusal:
        read(name, text)
    assert refusal.value.details == ["Line 2 has a no-break space, which may be the cause."]
