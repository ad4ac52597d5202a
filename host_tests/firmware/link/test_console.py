import json
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.firmware.conftest import NOON, by_depth
from host_tests.screen import big_number, screen_text

CHANGING = ["begin 100", "data 0 AAAA", "commit", "string 1", f"clock {NOON}", "acknowledge"]
CHANGING += ["needle 5", "pause 9", "downloaded 9", "erase 9", "restart"]


def signed(text):
    return b"%s*%08x" % (text.encode(), zlib.crc32(text.encode()))


def say(box, line):
    box.write(line + b"\r\n")
    body, checksum = box.read_line(5).strip().rsplit(b"*", 1)
    assert int(checksum, 16) == zlib.crc32(body)
    word, text = body.decode().split(" ", 1)
    return word, json.loads(text)


def test_the_box_prints_nothing_unasked(start):
    box = start()
    box.world.probes[2].fault = "open"
    box.world.scene.celsius = 90
    box.press("ok")
    box.run(90)
    assert box.console_out == b""


def test_a_person_at_a_terminal_can_read_without_a_checksum(start):
    word, reply = say(start(scene=by_depth), b"read 3")
    assert word == "ok"
    assert reply["channels"][0]["microdegrees"] == pytest.approx(23e6, abs=1000)


def test_the_box_goes_on_measuring_while_a_line_is_half_sent(start):
    box = start()
    box.write(b"hel")
    box.world.scene.celsius = 30
    box.run(90)
    assert big_number(box) == "30.00"
    assert say(box, b"lo")[0] == "ok"


@pytest.mark.parametrize(
    ("line", "error"),
    [
        (b"status*00000000", "wrong checksum"),
        (b"x" * 641, "line too long"),
        (b"read \xff\x00", "garbled line"),
        (b"   ", "garbled line"),
        (b"import os", "unknown verb"),
        (b"read 1 2", "wrong number of arguments"),
        (b"read 17", "expected a whole number from 1 to 16"),
        (b"read 9", "no such channel"),
        (signed("commit"), "the set-up is incomplete"),
        (signed("data 0 AAAA"), "data out of order"),
        (signed("clock 5"), "the time must be from 2025 to 2099"),
        *((verb.encode(), "this verb needs a checksum") for verb in CHANGING),
    ],
)
def test_a_bad_line_gets_an_error_and_changes_nothing(start, line, error):
    box = start()
    before = dict(box.flash.files)
    assert say(box, line) == ("error", error)
    assert box.flash.files == before
    assert say(box, b"hello")[1]["name"] == "Test dump"


def test_random_bytes_change_nothing_and_stall_nothing(start):
    box = start()
    before = dict(box.flash.files)
    verbs = st.sampled_from([verb.encode() for verb in [*CHANGING, "read", "pull ", "convert 1 "]])
    controls = st.sampled_from([b"\x01", b"\x02", b"\x03", b"\x04", b"\n", b"*", b" "])

    @given(st.lists(st.binary(max_size=900) | verbs | controls, max_size=12))
    def fuzz(pieces):
        box.write(b"x" + b"".join(pieces) + b"\n")
        box.run(1)
        assert (box.starts, big_number(box)) == (1, "25.00")
        assert box.flash.files == before

    fuzz()


def test_no_arguments_crash_a_verb(start):
    box = start()
    verbs = ["hello", "read", "convert", "pull", "fetch", "begin", "data", "commit", "string"]
    verbs += ["needle", "downloaded", "log", "status"]
    word = st.integers(-(2**33), 2**33).map(str) | st.from_regex(r"[!-~]{1,12}", fullmatch=True)

    @given(st.lists(st.tuples(st.sampled_from(verbs), st.lists(word, max_size=3)), max_size=8))
    def fuzz(requests):
        for verb, words in requests:
            assert say(box, signed(" ".join([verb, *words])))[0] in ("ok", "error")

    fuzz()
    assert box.starts == 1
    assert say(box, b"hello")[1]["name"] == "Test dump"


def test_a_port_left_open_and_unread_stalls_nothing(start):
    box = start()
    box.usb.host_reads = False
    box.write(b"status\n" * 50)
    box.world.scene.celsius = 30
    box.run(90)
    assert (box.usb.stalls, box.starts, big_number(box)) == (0, 1, "30.00")


def test_ctrl_c_alone_does_not_stop_the_box(start):
    box = start()
    box.write(b"\x03")
    box.run(2)
    assert big_number(box) == "25.00"


def test_mpremote_gets_the_prompt_with_no_number_left_on_show_and_no_watchdog(start):
    box = start()
    box.write(b"\r\x03\r\x01")
    box.run(60)
    assert not box.core.running
    assert "STOPPED" in screen_text(box)
    assert (box.starts, big_number(box), box.duty()) == (1, "", 0)
