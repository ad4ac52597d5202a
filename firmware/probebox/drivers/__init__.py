"""One module a chip. The board hands in buses and pins; a failed chip raises OSError."""
