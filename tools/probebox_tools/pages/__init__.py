"""Self-contained HTML pages, and the plots that go in them or in files of their own."""

from probebox_tools.pages.figures import COLOURS, drawing, inline_image, save_figure
from probebox_tools.pages.templating import render

__all__ = ["COLOURS", "drawing", "inline_image", "render", "save_figure"]
