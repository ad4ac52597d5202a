"""Real littlefs under the simulated box, on a flash that remembers every write and erase."""

import contextlib
import random

from littlefs import LittleFSError

from host_tests.emulator import BLOCK, new_littlefs


class _Chip:
    def __init__(self, image):
        self.buffer = bytearray(image)
        self.journal = []  # (address, data); an erase has no data

    def read(self, _, block, offset, size):
        return self.buffer[block * BLOCK + offset : block * BLOCK + offset + size]

    def prog(self, _, block, offset, data):
        return self._do(block * BLOCK + offset, bytes(data))

    def erase(self, _, block):
        return self._do(block * BLOCK, None)

    def sync(self, _):
        return 0

    def _do(self, address, data):
        self.journal.append((address, data))
        _apply(self.buffer, address, data)
        return 0


def _apply(image, address, data):
    data = b"\xff" * BLOCK if data is None else data
    image[address : address + len(data)] = data


def cuts(image, journal):
    """The flash after a cut before each operation, and after two torn forms of it.

    One is cut short at a random byte. In the other, each bit has or has not moved yet.
    """
    image, chance = bytearray(image), random.Random(1)
    for done, (address, data) in enumerate(journal):
        yield done, bytes(image)
        new = b"\xff" * BLOCK if data is None else data
        old = image[address : address + len(new)]
        moved = int.from_bytes(chance.randbytes(len(new)))
        mixed = int.from_bytes(new) & moved | int.from_bytes(old) & ~moved
        for torn in new[: chance.randrange(1, len(new))], mixed.to_bytes(len(new)):
            damaged = bytearray(image)
            _apply(damaged, address, torn)
            yield done, bytes(damaged)
        _apply(image, address, data)


@contextlib.contextmanager
def _as_micropython_raises():
    try:
        yield
    except LittleFSError as error:
        raise OSError(-error.code) from None


class _File:
    def __init__(self, file):
        self._file = file

    def __getattr__(self, name):
        return _as_micropython_raises()(getattr(self._file, name))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Littlefs:
    """With no image, a newly formatted one. A mount that fails raises: the Pico would reformat."""

    def __init__(self, blocks, image=None):
        self.chip = _Chip(image or b"\xff" * BLOCK * blocks)
        self._littlefs = littlefs = new_littlefs(blocks, context=self.chip, mount=False)
        if image is None:
            littlefs.format()
        littlefs.mount()
        for name in ("listdir", "mkdir", "remove", "rename"):
            setattr(self, name, _as_micropython_raises()(getattr(littlefs, name)))

    @_as_micropython_raises()
    def open(self, path, mode):
        return _File(self._littlefs.open(path, mode, buffering=0))

    @_as_micropython_raises()
    def stat(self, path):
        return (0,) * 6 + (self._littlefs.stat(path).size,)

    @_as_micropython_raises()
    def statvfs(self, _):
        blocks = self._littlefs.block_count
        return BLOCK, BLOCK, blocks, blocks - self._littlefs.used_block_count
