"""What MicroPython has and CPython lacks, so that one source runs on both.

MicroPython's compiler knows `const` and `@micropython.viper` by their spelling. Under CPython a
viper function is plain Python, and gives the same bits as long as its values fit 32 bits.
"""

__all__ = ["const", "micropython", "ptr8", "ptr32", "ticks_add", "ticks_diff"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import const, micropython, ptr8, ptr32, ticks_add, ticks_diff
else:

    def const(value: object) -> object:
        return value

    ptr8 = ptr32 = const

    try:
        from time import ticks_add, ticks_diff

        import micropython
    except ImportError:

        class micropython:
            viper = staticmethod(const)

        def ticks_add(ticks: int, delta: int) -> int:
            return (ticks + delta) & 0x3FFFFFFF

        def ticks_diff(new: int, old: int) -> int:
            return ((new - old + 0x20000000) & 0x3FFFFFFF) - 0x20000000
