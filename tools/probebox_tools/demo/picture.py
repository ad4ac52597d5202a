"""The front panel as a picture. Lengths are in the finished picture's pixels."""

import io
import math
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from probebox_tools.demo.face import Face

Point = tuple[float, float]
Area = tuple[float, float, float, float]  # left, top, right, bottom

SIZE = (1280, 620)
DISPLAY_AT, DOT = (684, 150), 4  # the display's first pixel, and the pitch
PIVOT, _SCALE_RADIUS, _SWING_DEGREES = (348, 486), 262, 80

_OVER = 3  # drawn this much larger and then reduced, since Pillow does not smooth edges
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_INK, _LEGEND, _DIAL, _LIT, _RED = "#23262b", "#c9ced6", "#f6f0de", "#9fe8ff", "#c8281e"
_BANDS = ("#4f9d69", "#eeaa22", "#d6452f")


class _Sheet:
    def __init__(self) -> None:
        self.image = Image.new("RGBA", (SIZE[0] * _OVER, SIZE[1] * _OVER), "#e8a31700")
        self.pen = ImageDraw.Draw(self.image)

    def plate(self, area: Area, radius: float, fill: str, edge: str | None = None) -> None:
        box = [round(length * _OVER) for length in area]
        self.pen.rounded_rectangle(box, radius * _OVER, fill, edge, 2 * _OVER)

    def disc(self, at: Point, radius: float, fill: str, edge: str | None = None) -> None:
        self.pen.ellipse([v * _OVER for v in _around(at, radius)], fill, edge, 2 * _OVER)

    def line(self, start: Point, end: Point, width: float, fill: str) -> None:
        self.pen.line([v * _OVER for v in (*start, *end)], fill, round(width * _OVER))

    def shape(self, corners: list[Point], fill: str) -> None:
        self.pen.polygon([(x * _OVER, y * _OVER) for x, y in corners], fill)

    def text(
        self, at: Point, words: str, size: int, fill: str, anchor: str = "mm", bold: bool = True
    ) -> None:
        font = ImageFont.truetype(str(_FONTS / f"DejaVuSans{'-Bold' * bold}.ttf"), size * _OVER)
        self.pen.text((at[0] * _OVER, at[1] * _OVER), words, fill, font, anchor)

    def haze(self, area: Area, radius: float, blur: float, fill: str) -> None:
        """A shadow or a glow."""
        layer = Image.new("RGBA", SIZE, fill[:7] + "00")
        ImageDraw.Draw(layer).rounded_rectangle(area, radius, fill)
        layer = layer.filter(ImageFilter.GaussianBlur(blur))
        self.image.alpha_composite(layer.resize(self.image.size, Image.Resampling.NEAREST))


def panel_png(face: Face) -> bytes:
    sheet = _Sheet()
    _case(sheet)
    _meter(sheet, face)
    _display(sheet, face)
    _controls(sheet, face)
    file = io.BytesIO()
    sheet.image.reduce(_OVER).save(file, "png", optimize=True)
    return file.getvalue()


def on_dial(position: float, radius: float) -> Point:
    angle = math.radians(_SWING_DEGREES * (position - 0.5))
    return PIVOT[0] + radius * math.sin(angle), PIVOT[1] - radius * math.cos(angle)


def _around(at: Point, radius: float) -> Area:
    return at[0] - radius, at[1] - radius, at[0] + radius, at[1] + radius


def _case(sheet: _Sheet) -> None:
    sheet.plate((4, 10, 1276, 616), 46, "#b97a0a")
    sheet.plate((4, 4, 1276, 608), 46, "#f0ad1f", "#c98a10")
    sheet.plate((26, 26, 1254, 586), 28, "#2e333b", "#15171b")
    for x in (54, 1226):
        for y in (54, 558):
            sheet.disc((x, y), 10, "#8d949e", "#1b1e23")
            sheet.line((x - 5, y + 4), (x + 5, y - 4), 2.5, "#3a3f47")
    sheet.text((84, 96), "probebox", 40, "#f4f6f8", "ls")
    sheet.text((312, 96), "thermistor-bridge thermometer", 19, "#9aa2ad", "ls", bold=False)


def _meter(sheet: _Sheet, face: Face) -> None:
    sheet.haze((80, 134, 616, 556), 20, 8, "#000000b0")
    sheet.plate((80, 126, 616, 548), 20, "#14161a", "#464c56")
    sheet.plate((98, 144, 598, 452), 10, _DIAL)
    edges = [0.0, *(min(max(face.position(c), 0), 1) for c in face.limits_c), 1.0]
    for colour, start, end in zip(_BANDS, edges, edges[1:], strict=False):
        along = [start + (end - start) * n / 40 for n in range(41)]
        outer = [on_dial(position, _SCALE_RADIUS) for position in along]
        inner = [on_dial(position, _SCALE_RADIUS - 13) for position in reversed(along)]
        sheet.shape(outer + inner, colour)
    for celsius in face.marks_c():
        position = face.position(celsius)
        length, width = (26, 3) if celsius % 10 == 0 else (19, 2) if celsius % 5 == 0 else (12, 1.3)
        ends = on_dial(position, _SCALE_RADIUS), on_dial(position, _SCALE_RADIUS + length)
        sheet.line(*ends, width, _INK)
        if celsius % 10 == 0:
            sheet.text(on_dial(position, _SCALE_RADIUS + 48), str(celsius), 24, _INK)
    x, y = on_dial(face.rest, _SCALE_RADIUS + 6)
    sheet.disc((x, y), 5, _INK)
    sheet.text((x, y - 17), "no reading", 12, "#6b675c", bold=False)
    sheet.text((578, 430), "°C", 44, _INK, "rs")

    tip, foot = on_dial(face.needle, _SCALE_RADIUS + 22), on_dial(face.needle, 0)
    sheet.shape([on_dial(face.needle - 1.125, 4.5), tip, on_dial(face.needle + 1.125, 4.5)], _RED)
    sheet.line(foot, tip, 2, _RED)
    sheet.disc(PIVOT, 50, "#14161a")
    sheet.disc(PIVOT, 15, "#3a3f47", "#565d68")
    sheet.line((PIVOT[0] - 10, PIVOT[1]), (PIVOT[0] + 10, PIVOT[1]), 3, "#14161a")


def _display(sheet: _Sheet, face: Face) -> None:
    left, top = DISPLAY_AT
    right, bottom = left + DOT * len(face.pixels[0]), top + DOT * len(face.pixels)
    sheet.haze((left - 24, top - 16, right + 24, bottom + 32), 18, 8, "#000000b0")
    sheet.plate((left - 24, top - 24, right + 24, bottom + 24), 18, "#14161a", "#464c56")
    sheet.plate((left - 10, top - 10, right + 10, bottom + 10), 6, "#020407")
    for row, pixels in enumerate(face.pixels):
        for column, lit in enumerate(pixels):
            x, y = (left + DOT * column) * _OVER, (top + DOT * row) * _OVER
            side = DOT * _OVER - 2
            sheet.pen.rectangle((x, y, x + side, y + side), _LIT if lit else "#070c12")


def _controls(sheet: _Sheet, face: Face) -> None:
    for x, legend in zip((730, 870, 1010, 1150), ("▲", "▼", "PAGE", "OK"), strict=True):
        sheet.disc((x, 503), 48, "#1b1e23")
        sheet.disc((x, 500), 46, "#a7aeb8", "#6c737d")
        sheet.disc((x, 500), 37, "#1d2026", "#101215")
        sheet.text((x, 500), legend, 18 if legend.isalpha() else 28, _LEGEND)
    lamp = (1180, 82)
    if face.alarm:
        sheet.haze(_around(lamp, 22), 22, 9, "#ff3b28e0")
    sheet.disc(lamp, 15, "#ff4a36" if face.alarm else "#58201b", "#8d949e")
    sheet.text((lamp[0] - 28, lamp[1]), "ALARM", 17, _LEGEND, "rm")
