import base64
import io
import re

import pytest
from PIL import Image

from probebox_tools.errors import InputError
from probebox_tools.pages import drawing, inline_image, save_figure

BAD_MATHEMATICS = r"cost $\nosuch{$ 北"


@pytest.fixture
def figure():
    with drawing(3, 2) as figure:
        axes = figure.subplots()
        axes.set_title(BAD_MATHEMATICS)
        axes.bar(["a", BAD_MATHEMATICS], [1, 2])
    return figure


@pytest.mark.filterwarnings("error")
def test_a_name_with_dollar_signs_is_drawn_as_it_is(figure):
    data = re.search(r'base64,([^"]+)', inline_image(figure, "bars"))[1]
    assert Image.open(io.BytesIO(base64.b64decode(data))).size == (3 * 144, 2 * 144)


def test_a_description_cannot_leave_its_attribute(figure):
    assert 'alt="&#34;&gt;&lt;b&gt;"' in inline_image(figure, '"><b>')


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_ending_of_the_name_picks_the_format(figure, tmp_path, name, start):
    save_figure(figure, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_ending_is_refused(figure, tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save_figure(figure, tmp_path / "plot.doc")
