"""What each page says, given the state of the box."""

from probebox.compat import const
from probebox.panel import meter, screens, wording
from probebox.panel.font import plain
from probebox.thermometry import reading
from probebox.thermometry.reading import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.app.box import Box
    from probebox.app.config import String
    from probebox.app.operator import Operator
    from probebox.panel.canvas import Canvas
    from probebox.thermometry.channel import Channel

READING = const(0)
PROFILE = const(1)
STRINGS = const(2)
BATTERY = const(3)
COUNT = const(4)

_REMARK_S = const(2)  # how long each of several remarks is shown
_KEEPS_S = const(45)  # a reading older than this is left out of the profile
_NOT_READ = Reading(reading.NOT_READ)


def needle(box: "Box", operator: "Operator") -> int:
    config = box.config
    if operator.page == BATTERY:
        percent = config.battery_percent(box.board.chip.battery_mv())
        return config.meter.duty_at(percent * meter.FULL_SCALE // 100)
    if box.string is None or not operator.fresh or operator.page == STRINGS:
        return meter.REST
    return config.meter.duty(box.string.channels[operator.selected].reading.microdegrees)


def draw(canvas: "Canvas", box: "Box", operator: "Operator", now_s: int) -> None:
    string, setup = box.string, box.config.setup
    if operator.page == STRINGS and setup:
        names, at = [""] + setup.strings + [""], operator.cursor
        screens.strings(canvas, [plain(n) for n in names[at : at + 3]], at + 1, len(setup.strings))
        return
    remarks = []
    if operator.page == BATTERY:
        chip = box.board.chip
        millivolts = chip.battery_mv()
        screens.battery(canvas, millivolts, box.config.battery_percent(millivolts), chip.powered())
    elif string is None:
        screens.title(canvas, "probebox")
        screens.message(canvas, *wording.FAULTS[reading.UNCALIBRATED])
    else:
        channel = string.channels[operator.selected]
        shown = channel.reading if operator.fresh else _NOT_READ
        if operator.page == PROFILE:
            _profile(canvas, box, string, channel, shown, now_s)
        else:
            title = "CH%d %s" % (channel.number, wording.depth(channel.depth_mm))
            screens.title(canvas, title, string.label)
            screens.temperature(canvas, shown, box.config.units)
            remarks = _remarks(box, channel, shown)

    turn = now_s // _REMARK_S
    notices = _faults_elsewhere(box, operator) + [wording.NOTICES[n] for n in box.notices()]
    notices = [notice for notice in notices if notice not in remarks]
    if not _alarm_banner(canvas, box, turn):
        if notices:
            canvas.centred(notices[turn % len(notices)], screens.FOOT)
    elif operator.page != PROFILE:
        remarks += notices
    if remarks:
        canvas.centred(remarks[turn % len(remarks)], screens.REMARK)


def greatest_change(box: "Box") -> str:
    """The channel that has warmed most since the last visit."""
    changes = [(_change(box, c)[0], c.number) for c in (box.string.channels if box.string else ())]
    known = [(change, number) for change, number in changes if change is not None]
    if not known or box.string is None:
        return ""
    channel = box.string.channel(max(known)[1])
    return "most: CH%d %s" % (channel.number, box.config.units.change(max(known)[0]))


def _faults_elsewhere(box: "Box", operator: "Operator") -> list[str]:
    """While the channel on show is sound, the others that are not."""
    channels = box.string.channels if box.string else []
    if not channels or channels[operator.selected].reading.microdegrees is None:
        return []
    return [
        "CH%d %s" % (channel.number, wording.FAULTS[channel.reading.status][0])
        for channel in channels
        if reading.OK < channel.reading.status < reading.NOT_READ
    ]


def _change(box: "Box", channel: "Channel") -> tuple[int | None, int | None]:
    clock, now = box.clock, channel.reading.microdegrees
    then, seconds = box.recorder.watch.last_visit(clock.era(), clock.time_s(), channel.number)
    return None if then is None or now is None else now - then, seconds


def _change_words(box: "Box", channel: "Channel") -> str:
    change, seconds = _change(box, channel)
    return "" if change is None else box.config.units.change(change) + " " + wording.ago(seconds)


def _remarks(box: "Box", channel: "Channel", shown: Reading) -> list[str]:
    if shown.microdegrees is None:
        return []
    units = box.config.units
    remarks = [words for bit, words in enumerate(wording.MARKS) if shown.marks >> bit & 1]
    if channel.approach.heading is not None:
        heading = "heading for " + units.number(channel.approach.heading, 2)
        remarks[remarks.index(wording.MARKS[2])] = heading
    if not remarks:
        rate = box.recorder.watch.alarms[channel.number].rate
        if box.config.carried:
            remarks.append(_change_words(box, channel))
        elif rate is not None:
            remarks.append(units.change(rate) + " a day")
    return remarks


def _profile(
    canvas: "Canvas", box: "Box", string: "String", selected: "Channel", shown: Reading, now_s: int
) -> None:
    units, watch = box.config.units, box.recorder.watch
    era, time_s = box.clock.era(), box.clock.time_s()
    by_depth = sorted(string.channels, key=lambda channel: channel.depth_mm * 32 + channel.number)
    rows = [
        (
            channel.reading.microdegrees if now_s - channel.read_at[0] < _KEEPS_S else None,
            watch.last_visit(era, time_s, channel.number)[0] if box.config.carried else None,
        )
        for channel in by_depth
    ]
    side = ["CH%d" % selected.number, wording.depth(selected.depth_mm)]
    if shown.microdegrees is None:
        side.append(wording.FAULTS[shown.status][0])
    else:
        mark = "~" if shown.marks & reading.SETTLING else "*" if shown.marks else ""
        side.append(units.number(shown.microdegrees, 2) + units.symbol + mark)
        if box.config.carried:
            side += _change_words(box, selected).split(" ", 1)
    screens.profile(canvas, string.label, rows, by_depth.index(selected), side, units)


def _alarm_banner(canvas: "Canvas", box: "Box", turn: int) -> bool:
    channel = box.worst_channel()
    if channel is None:
        return False
    alarm = box.recorder.watch.alarms[channel.number]
    state, cause = wording.alarm_words(alarm)
    hint = alarm.latched and turn % 3 == 2
    screens.banner(canvas, "%s CH%d" % (state, channel.number), "hold OK" if hint else cause)
    return True
