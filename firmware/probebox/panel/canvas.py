"""128 × 64 pixels in the display's own order: byte 128·(y // 8) + x, bit y % 8."""

from probebox.compat import const, micropython, ptr8
from probebox.panel.font import COLUMNS

WIDTH = const(128)
HEIGHT = const(64)
LETTER = const(6)  # the width of a letter and its gap
LETTERS = const(21)  # in a row

# Seven segments, from bit 0: top, upper left, upper right, middle, lower left, lower right, bottom.
_SEGMENTS = b"\x77\x24\x5d\x6d\x2e\x6b\x7b\x25\x7f\x6f"
_MINUS = const(45)  # in ASCII
_POINT = const(46)
_ZERO = const(48)
_BLANK = bytes(WIDTH)


class Canvas:
    def __init__(self) -> None:
        self.pixels = bytearray(WIDTH * HEIGHT // 8)

    def clear(self) -> None:
        for start in range(0, len(self.pixels), WIDTH):
            self.pixels[start : start + WIDTH] = _BLANK

    def fill(self, x: int, y: int, width: int, height: int) -> None:
        self._fill(x | y << 8, min(width, WIDTH - x), min(height, HEIGHT - y))

    def text(self, text: str, x: int, y: int, scale: int = 1) -> None:
        """Text inverts what it is drawn on, and stops at the right edge. `scale` is 1 or 2."""
        if y + 8 * scale <= HEIGHT:
            self._stamp(text[: (WIDTH + scale - x) // (LETTER * scale)].encode(), x | y << 8, scale)

    def centred(self, text: str, y: int, scale: int = 1) -> None:
        self.text(text, max(1, (WIDTH + scale - len(text) * LETTER * scale) // 2), y, scale)

    def spread(self, left: str, right: str, y: int) -> None:
        """Text at each end of a line. The right-hand text gives way."""
        room = LETTERS - len(left) - 1
        right = right[: max(0, room)]
        self.text(left + " " * (room + 1 - len(right)) + right, 1, y)

    def digits(self, number: str, right: int, y: int, height: int) -> None:
        """Seven-segment figures, as wide as fit, ending at column `right`."""
        pitch = min(24, (right - 4) // (len(number) - number.count(".")))
        bar = 4 if pitch > 19 else 3
        width, half = pitch - 4, (height + bar) // 2
        x = right + 4
        for figure in reversed(number.encode()):  # MicroPython keeps each letter of a str for ever.
            if figure == _POINT:
                x -= bar + 3
                self.fill(x - 1, y + height - bar - 1, bar + 1, bar + 1)
                continue
            x -= pitch
            if figure == _ZERO + 1:  # Two segments alone would stand apart from the figures around.
                stem = x + (width - bar) // 2
                self.fill(stem, y, bar, height)
                self.fill(x + 2, y, stem - x, bar)
                self.fill(x + 2, y + height - bar, 2 * (stem - x) + bar - 4, bar)
                continue
            lit = 0x08 if figure == _MINUS else _SEGMENTS[figure - _ZERO]
            for bit, top in ((1, y), (8, y + half - bar), (64, y + height - bar)):
                if lit & bit:
                    self.fill(x, top, width, bar)
            for bit, top in ((2, y), (16, y + height - half)):
                if lit & bit:
                    self.fill(x, top, bar, half)
                if lit & bit << 1:
                    self.fill(x + width - bar, top, bar, half)

    @micropython.viper
    def _fill(self, corner: int, width: int, height: int) -> object:
        pixels = ptr8(self.pixels)
        y = corner >> 8
        while height > 0 and y >= 0:
            rows = 8 - (y & 7)
            if rows > height:
                rows = height
            mask = ((1 << rows) - 1) << (y & 7)
            at = (y >> 3 << 7) + (corner & 255)
            end = at + width
            while at < end:
                pixels[at] = pixels[at] | mask
                at += 1
            y += rows
            height -= rows
        return None  # Viper takes `-> object` for this, but not `-> None`.

    @micropython.viper
    def _stamp(self, text: object, corner: int, scale: int) -> object:
        pixels = ptr8(self.pixels)
        font = ptr8(COLUMNS)
        letters = ptr8(text)
        top = (corner >> 11 << 7) + (corner & 255)
        for n in range(int(len(text))):  # type: ignore[arg-type]  # noqa: RUF046
            glyph = (letters[n] - 32) * 5
            for column in range(5):
                bits = font[glyph + column]
                if scale == 2:  # spread the bits apart, then double each
                    bits = (bits | bits << 4) & 0x0F0F
                    bits = (bits | bits << 2) & 0x3333
                    bits = ((bits | bits << 1) & 0x5555) * 3
                for _ in range(scale):
                    at = top
                    rest = bits << ((corner >> 8) & 7)
                    while rest:
                        pixels[at] = pixels[at] ^ (rest & 255)
                        rest >>= 8
                        at += WIDTH
                    top += 1
            top += scale
        return None
