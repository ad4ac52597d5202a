import ast
import inspect
import textwrap

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.firmware.thermometry.formulas import MODELS, code_of, lookup_of, sweep
from probebox.thermometry import lookup as lookup_module
from probebox.thermometry import reading
from probebox.thermometry.lookup import Lookup


@pytest.mark.parametrize(
    ("celsius", "ohms", "millivolts"),
    [
        (10, 18408.7079, 326.265879),
        (22, 10585.0606, 25.701873),
        (24, 9690.6372, -16.200193),
        (26, 8881.3139, -55.775353),
        (70, 1651.7218, -498.980943),
    ],
)
def test_ishigakis_table_comes_out(celsius, ohms, millivolts):
    result = lookup_of("bc").read(round(2**23 * millivolts / 2517))
    assert result.microdegrees / 1e6 == pytest.approx(celsius, abs=5e-5)
    assert reading.ohms(result.log2_ohm) == pytest.approx(ohms, rel=2e-6)


@pytest.mark.parametrize("series_ohm", [0, 16.5])
@pytest.mark.parametrize("model", MODELS)
def test_every_model_keeps_the_error_limits(model, series_ohm):
    exact, ours, limit = sweep(model, 397, series_ohm)
    assert exact.min() < -39.9
    assert exact.max() > 195
    assert (abs(ours - exact) <= limit).all()


@pytest.mark.parametrize("model", MODELS)
def test_the_temperature_never_rises_with_the_code_where_two_steps_of_the_table_meet(model):
    lookup = lookup_of(model)
    for node in range(8 * 8, 8 * 17):
        middle = code_of(2 ** (node / 8))
        results = [lookup.convert(code) for code in range(middle - 20, middle + 20)]
        assert min(results) < -40e6 or (np.diff(results) <= 0).all()


@pytest.mark.parametrize(
    ("leg_ohm", "status"),
    [
        (0, reading.SHORT),
        (10, reading.SHORT),  # the switch and the cable
        (40, reading.OVER_RANGE),
        (600e3, reading.UNDER_RANGE),
        (20e6, reading.OPEN),  # a cut cable that leaks
        (1e12, reading.OPEN),
    ],
)
def test_a_fault_is_never_a_temperature(leg_ohm, status):
    result = lookup_of("bc").read(code_of(leg_ohm))
    assert (result.status, result.microdegrees) == (status, None)


def test_the_ends_of_the_adcs_scale_are_faults():
    lookup = lookup_of("bc")
    assert lookup.read(-(2**23)).status == reading.SHORT
    assert lookup.read(2**23 - 1).status == reading.OPEN


def _convert_in_32_bits():
    """`convert`, with every intermediate checked. Viper would wrap it without a word."""

    class Check(ast.NodeTransformer):
        def visit_BinOp(self, node):
            return ast.Call(ast.Name("fits", ast.Load()), [self.generic_visit(node)], [])

        def visit_AugAssign(self, node):
            total = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
            return ast.Assign([node.target], self.visit(total))

    def fits(value):
        assert -(2**31) <= value < 2**31
        return value

    tree = Check().visit(ast.parse(textwrap.dedent(inspect.getsource(Lookup.convert))))
    names = vars(lookup_module) | {"fits": fits}
    exec(compile(ast.fix_missing_locations(tree), "convert", "exec"), names)
    return names["convert"]


@given(b_k=st.integers(1500, 6500), r25_ohm=st.integers(100, 1_000_000))
def test_no_thermistor_takes_the_conversion_past_32_bits(b_k, r25_ohm):
    lookup = lookup_of("beta", constants={"b_k": str(b_k), "r25_ohm": str(r25_ohm)})
    convert = _convert_in_32_bits()
    for code in [-(2**23), 2**23, *map(code_of, np.geomspace(1, 1e8, 300))]:
        assert convert(lookup, code) == lookup.convert(code)


def test_a_curve_that_turns_back_gives_no_temperature_past_the_turn():
    # dT/dR changes sign at ln R = 12.57, or 288 kΩ.
    lookup = lookup_of("steinhart-hart", constants={"a": "-4e-4", "b": "4.74e-4", "c": "-1e-6"})
    assert lookup.read(code_of(10e3)).status == reading.OK
    assert all(lookup.read(code_of(ohms)).microdegrees is None for ohms in (300e3, 1e6, 3e6))
