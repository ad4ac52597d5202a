from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.boxes import ISHIGAKI_BOX
from probebox_tools.boxfile import editing, load_box, parse_box, put_keys, put_thermistor, stored
from probebox_tools.boxfile.changes import changes
from probebox_tools.boxfile.editing import to_toml
from probebox_tools.errors import InputError


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_file_saved_by_notepad_reads_the_same(box_file, encoding):
    box_file.write_bytes(ISHIGAKI_BOX.replace("\n", "\r\n").encode(encoding))
    assert load_box(box_file).document == parse_box(ISHIGAKI_BOX, "").document


def test_a_constant_may_be_pasted_as_a_data_sheet_prints_it():
    box = parse_box(ISHIGAKI_BOX.replace("4696.2", '"4.6962 × 10³"'), "")
    assert box.thermistors["victory"].constants["b_k"] == Decimal("4696.2")


def test_an_edit_changes_its_own_line_alone(box_file):
    with editing(box_file) as document:
        put_keys(document, "bridge", {"ratio": Decimal("2.9950")})
    assert box_file.read_text(encoding="utf-8") == ISHIGAKI_BOX.replace("2.9941", "2.9950")


def test_a_new_curve_replaces_the_old_constants_and_keeps_the_comments(box_file):
    with editing(box_file) as document:
        put_thermistor(document, "victory", {"model": "beta", "b_k": 3950, "r25_ohm": 10_000})
    assert load_box(box_file).thermistors["victory"].constants == {"b_k": 3950, "r25_ohm": 10_000}
    assert "# Ishigaki's table 1" in box_file.read_text(encoding="utf-8")


def test_added_curves_do_not_part_a_comment_from_what_it_introduces(box_file):
    introduced = "\n# The north side\n[[string]]"
    box_file.write_text(ISHIGAKI_BOX.replace("\n[[string]]", introduced), encoding="utf-8")
    with editing(box_file) as document:
        for name in "ab":
            put_thermistor(document, name, {"model": "beta", "b_k": 3950, "r25_ohm": 10_000})
    added = '\n[thermistor.{}]\nmodel = "beta"\nb_k = 3950\nr25_ohm = 10000\n'
    expected = added.format("a") + added.format("b") + introduced
    assert box_file.read_text(encoding="utf-8") == ISHIGAKI_BOX.replace("\n[[string]]", expected)


def test_a_curve_added_to_the_starter_leaves_the_strings_comment_with_it(probebox, tmp_path):
    probebox("init", tmp_path / "new.toml")
    with editing(tmp_path / "new.toml") as document:
        put_thermistor(document, "added", {"model": "beta", "b_k": 3950, "r25_ohm": 10_000})
    text = (tmp_path / "new.toml").read_text(encoding="utf-8")
    assert text.index("[thermistor.added]") < text.index("# A buried string")
    assert "plus the cable.\n[[string]]" in text


def test_an_edit_that_would_spoil_the_file_is_not_saved(box_file):
    with pytest.raises(InputError, match="left as it was"), editing(box_file) as document:
        put_keys(document, "bridge", {"ratio": -1})
    assert box_file.read_text(encoding="utf-8") == ISHIGAKI_BOX


def test_changes_are_told_in_the_files_own_terms():
    new = ISHIGAKI_BOX.replace("4696.2", "4700").replace(", series_ohm = 1.8", "") + "[modbus]\n"
    assert changes(parse_box(ISHIGAKI_BOX, ""), parse_box(new, "")) == [
        "~ thermistor.victory: b_k: 4696.2 -> 4700",
        "- string N1: input 2: series_ohm: 1.8",
        "+ modbus: defaults",
    ]


@given(
    name=st.text(st.characters(categories=["L", "N", "P", "S"]) | st.just(" "), max_size=15),
    b_k=st.decimals(3000, 5000, places=25),
)
def test_any_name_and_every_digit_come_back_from_storage(name, b_k):
    name = f"{name}."
    quoted = '"' + "".join(f"\\U{ord(letter):08x}" for letter in name) + '"'
    text = ISHIGAKI_BOX.replace("4696.2", str(b_k)).replace(".victory]", f".{quoted}]")
    for old in ('"North dump"', '"N1"', '"victory"'):
        text = text.replace(old, quoted)
    back = parse_box(to_toml(stored.unpack(stored.pack(parse_box(text, "")), "")), "")
    assert (back.name, back.strings[0].name) == (name, name)
    assert back.thermistors[name].constants["b_k"] == b_k


def test_a_new_key_goes_above_the_comments_that_introduce_the_next_section(box_file):
    box_file.write_text(box_file.read_text().replace("[thermistor.", "# A curve\n[thermistor."))
    with editing(box_file) as document:
        put_keys(document, "bridge", {"gain": 2})
    assert "gain = 2\n\n# A curve\n[thermistor." in box_file.read_text()
