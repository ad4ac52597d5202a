"""docs/box-file.md says what the schema and the firmware's defaults say."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from probebox.settings import DEFAULTS
from probebox_tools.boxfile import parse_box, schema
from probebox_tools.boxfile.fields import Fault

PAGE = (Path(__file__).parents[3] / "docs" / "box-file.md").read_text(encoding="utf-8")
TABLES = {f"[{name}]": keys for name, keys in schema.SECTION_KEYS.items()}
TABLES["[[string]]"] = schema.CHANNEL_KEYS
TABLES["[thermistor.NAME]"] = schema.THERMISTOR_KEYS | {
    "trim_ratio": schema.CONSTANTS["bc"][0]["trim_ratio"],
    "drift": None,
}


def rows(heading):
    """Each key's values and default."""
    part = PAGE.partition(f"## `{heading}`")[2].partition("\n## ")[0]
    return {key: rest for key, *rest in re.findall(r"(?m)^\| `(\w+)` \| (.*?) \| (.*?) \|", part)}


@pytest.mark.parametrize("heading", TABLES)
def test_every_key_is_listed_with_the_values_that_it_takes(heading):
    assert rows(heading).keys() == TABLES[heading].keys()
    for key, (values, _) in rows(heading).items():
        check = TABLES[heading][key]
        if bounds := re.fullmatch(r"(\S+) to (\S+)", values):
            for end, beyond in zip(map(Decimal, bounds.groups()), (-1, 1), strict=True):
                assert check(key, end) == end
                with pytest.raises(Fault):
                    check(key, end + beyond)
        elif re.fullmatch(r"[\w-]+(, [\w-]+)+", values):
            assert [str(check(key, value)) for value in values.split(", ")] == values.split(", ")


@pytest.mark.parametrize("section", DEFAULTS)
def test_the_defaults_are_the_firmwares(section):
    for key, default in DEFAULTS[section].items():
        assert rows(f"[{section}]")[key][1] == str(default or "none"), key


@pytest.mark.parametrize("model", schema.CONSTANTS)
def test_each_models_constants_are_listed(model):
    listed = re.findall(r"`(\w+)`", re.search(rf"(?m)^\| {model} \|(.*?)\|", PAGE)[1])
    assert {*listed, "trim_ratio"} == schema.CONSTANTS[model][0].keys()


def test_the_example_is_a_good_box_file():
    box = parse_box(re.search(r"(?s)```toml\n(.*?)```", PAGE)[1], "the example")
    assert box.thermistors["ntc10k"].ohms(25) == pytest.approx(10_000)
