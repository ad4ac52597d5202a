"""The report's page: the verdict, then each string from the worst down."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from probebox.watch.alarm import STATE_NAMES, Limits
from probebox_tools.files import write_whole
from probebox_tools.monitoring.assessment import Assessment
from probebox_tools.monitoring.report import spells
from probebox_tools.monitoring.report.plots import pictures
from probebox_tools.monitoring.verdict import duration, forecast, rank, verdict, worst_of
from probebox_tools.pages import render


def write_report(assessments: Sequence[Assessment], path: Path, notes: Sequence[str] = ()) -> None:
    """`notes` say how the logs were read, and stand at the end of the page."""
    ordered = sorted(assessments, key=lambda assessment: rank(worst_of(assessment)), reverse=True)
    page = render(
        "probebox_tools.monitoring.report",
        "report.html",
        verdict=verdict(ordered),
        strings=[_string(assessment) for assessment in ordered],
        notes=notes,
        states=STATE_NAMES,
        forecast=forecast,
        duration=duration,
    )
    write_whole(path, page)


def _string(assessment: Assessment) -> dict[str, object]:
    held_to = defaultdict(list)
    for outcome in assessment.channels:
        held_to[_in_words(outcome.limits)].append(outcome.series.label)
    return {
        "history": assessment.history,
        "worst": worst_of(assessment),
        "channels": sorted(assessment.channels, key=lambda outcome: outcome.series.depth_m or 0),
        "pictures": pictures(assessment),
        "alarms": spells.alarms(assessment),
        "faults": spells.faults(assessment),
        "breaks": spells.breaks(assessment.history),
        "limits": sorted(held_to.items(), key=lambda item: -len(item[1])),
    }


def _in_words(limits: Limits) -> str:
    level, rise = (
        ", ".join(f"{STATE_NAMES[state]} {limit / 1e6:g}" for state, limit in enumerate(values, 1))
        for values in (limits.level, limits.rise)
    )
    return f"{level} °C; {rise} K/day"
