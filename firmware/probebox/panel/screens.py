"""The pages of the display. Row 0 is the title, row 6 a remark, and row 7 the worst alarm."""

from probebox.compat import const
from probebox.panel import wording
from probebox.panel.canvas import LETTER, WIDTH, Canvas
from probebox.thermometry.reading import SETTLING, Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.panel.wording import Units

_PLOT_TOP = const(9)
_PLOT_HEIGHT = const(48)
_BARS_LEFT = const(4)
_BARS_WIDTH = const(62)
_SIDE = const(72)


def message(canvas: Canvas, title: str, headline: str, advice: str) -> None:
    canvas.banner(title, "", 0)
    canvas.centred(headline, 2, scale=2 if len(headline) <= 10 else 1)
    canvas.centred(advice, 5)


def temperature(canvas: Canvas, title: str, string: str, reading: Reading, units: "Units") -> None:
    canvas.banner(title, string, 0)
    if reading.microdegrees is None:
        headline, advice = wording.FAULTS[reading.status]
        canvas.centred(headline, 2, scale=2)
        canvas.centred(advice, 5)
        return
    canvas.digits(units.number(reading.microdegrees), WIDTH - 15, 11, 34)
    canvas.text(units.symbol, WIDTH - 2 * LETTER, 2)
    if reading.marks & SETTLING:
        canvas.text("~", WIDTH - 2 * LETTER, 4, scale=2)


def profile(
    canvas: Canvas,
    string: str,
    rows: list[tuple[int | None, int | None]],
    selected: int,
    side: list[str],
    units: "Units",
) -> None:
    """A bar for each depth, from the top down. `rows` holds now, and at the last visit."""
    known = [value for row in rows for value in row if value is not None] or [0]
    low = (min(known) - 1_000_000) // 5_000_000 * 5_000_000
    high = (max(known) // 5_000_000 + 1) * 5_000_000
    scale = "%s..%s%s" % (units.number(low, 1)[:-2], units.number(high, 1)[:-2], units.symbol)
    canvas.banner(scale, string, 0)
    step = (high - low) // _BARS_WIDTH + 1
    pitch = min(8, _PLOT_HEIGHT // len(rows))
    for n, (now, then) in enumerate(rows):
        y = _PLOT_TOP + n * pitch
        if n == selected:
            canvas.fill(0, y, 2, pitch - 1)
        if now is None:
            for x in range(_BARS_LEFT, _BARS_LEFT + _BARS_WIDTH, 6):  # dotted: no reading
                canvas.fill(x, y + (pitch - 1) // 2, 1, 1)
            continue
        length = (now - low) // step + 1
        before = length if then is None else (then - low) // step + 1
        if before < length - 1:  # a notch where the bar ended last time
            canvas.fill(_BARS_LEFT, y, before - 1, pitch - 1)
            canvas.fill(_BARS_LEFT + before, y, length - before, pitch - 1)
        else:
            canvas.fill(_BARS_LEFT, y, length, pitch - 1)
            canvas.fill(_BARS_LEFT + before - 1, y, 1, pitch - 1)
    for row, text in enumerate(side):
        canvas.text(text, _SIDE, row + 2)


def strings(canvas: Canvas, names: list[str], number: int, count: int) -> None:
    """`names` are the ones before, at and after the cursor."""
    canvas.banner("STRING", "%d/%d" % (number, count), 0)
    canvas.centred(names[0], 1)
    canvas.centred(names[1], 3, scale=2 if len(names[1]) <= 10 else 1)
    canvas.centred(names[2], 6)
    canvas.banner("OK: use this string", "", 7)


def battery(canvas: Canvas, millivolts: int, percent: int, powered: bool) -> None:
    canvas.banner("SUPPLY (USB)" if powered else "BATTERY TEST", "%d%%" % percent, 0)
    canvas.digits(wording.decimal(millivolts * 1000, 2), WIDTH - 30, 11, 28)
    canvas.text("V", WIDTH - 24, 3, scale=2)
    canvas.fill(14, 46, 100, 1)
    canvas.fill(14, 42, percent, 4)
