"""Is the dump heating? The worst channel, how fast it rises, and when it meets the next limit."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from probebox.watch.alarm import CLEAR, CRITICAL, STATE_NAMES
from probebox.watch.trend import DAY_S
from probebox_tools.monitoring.assessment import Assessment, Outcome

_STEADY_K_PER_DAY = 0.05  # shows as 0.0
_HORIZON_DAYS = 365
_BEHIND_DAYS = 7


class Forecast(NamedTuple):
    state: int
    limit_c: float
    days: float  # after the last scan
    moment: datetime.datetime | None  # None if that scan is undated


@dataclass(frozen=True)
class Verdict:
    worst: Outcome
    headline: str
    sentences: list[str]


def rank(outcome: Outcome) -> tuple[bool, int, int, bool, bool, float]:
    """The highest alarm is worst, and then the hottest, as on the box.

    Within one state, heat comes before a failed probe, and a reading before a memory of one.
    """
    heating = max(outcome.level, outcome.rise)
    celsius = -273.15 if outcome.celsius is None else outcome.celsius
    return (
        not outcome.series.retired,
        outcome.state,
        heating,
        outcome.too_hot,
        outcome.live,
        celsius,
    )


def worst_of(assessment: Assessment) -> Outcome:
    return max(assessment.channels, key=rank)


def forecast(outcome: Outcome) -> Forecast | None:
    """When the next level is reached, if the present rise holds and that is within a year."""
    celsius, rise = outcome.celsius, outcome.rise_k_per_day
    if not outcome.live or celsius is None or rise is None:
        return None
    if outcome.level == CRITICAL or rise < _STEADY_K_PER_DAY:
        return None
    limit_c = outcome.limits.level[outcome.level] / 1e6
    days = (limit_c - celsius) / rise
    if days > _HORIZON_DAYS:
        return None
    now = outcome.history.moment(outcome.history.last)
    moment = now and now + datetime.timedelta(seconds=round(days * 86_400))
    return Forecast(outcome.level + 1, limit_c, days, moment)


def verdict(assessments: Sequence[Assessment]) -> Verdict:
    outcomes = [outcome for assessment in assessments for outcome in assessment.channels]
    worst = max(outcomes, key=rank)
    sentences = [*_account(worst), *_others(worst, outcomes)]
    if worst.state == CLEAR and not worst.live:
        headline = f"Not known: the last scan has no temperature. Warmest before: {_place(worst)}"
    elif worst.state == CLEAR:
        headline = f"No alarm now. Warmest: {_place(worst)}"
    else:
        headline = f"{STATE_NAMES[worst.state].capitalize()}, on {_cause(worst)}: {_place(worst)}"
    sentences += _uncounted(outcomes) + _behind(assessments) + _worse_before(worst, outcomes)
    for assessment in assessments:
        shown = assessment.history.box_alarm
        if shown is not None and shown != assessment.state:
            latch = "an alarm is latched there, or " * (shown > max(assessment.state, 1))
            sentences.append(
                f"{assessment.history.label}: the box itself showed {STATE_NAMES[shown]}, not "
                f"{STATE_NAMES[assessment.state]}: {latch}it had other limits or other readings."
            )
    return Verdict(worst, headline, sentences)


def duration(days: float) -> str:
    minutes = round(days * 1440)
    if minutes < 90:
        return f"{max(1, minutes)} min"
    if days < 2:
        return f"{days * 24:.0f} hours"
    return f"{round(days, 1 if days < 10 else 0):,g} days"


def _place(outcome: Outcome) -> str:
    return f"{outcome.history.label}, {outcome.series.label}"


def _cause(outcome: Outcome) -> str:
    states = {"level": outcome.level, "rise": outcome.rise}
    causes = [kind for kind, state in states.items() if state == outcome.state]
    return " and ".join(causes) or "a failed probe"


def _uncounted(outcomes: list[Outcome]) -> list[str]:
    """The greatest step of the last day that a splice keeps out of the rise, if it would alarm."""
    steps = []
    for outcome in outcomes:
        history, celsius = outcome.history, outcome.series.celsius
        for scan in history.splices:
            if not 0 <= history.times_s[-1] - history.times_s[scan] < DAY_S:
                continue
            step_k = float(celsius[scan] - celsius[scan - 1])
            if step_k >= outcome.limits.rise[0] / 1e6:
                steps.append((step_k, scan, outcome))
    if not steps:
        return []
    step_k, scan, outcome = max(steps, key=lambda step: step[0])
    return [
        f"Not counted as a rise, because {outcome.history.splices[scan].value}: a step of "
        f"{step_k:+.1f} K at {outcome.history.when(scan)} by {_place(outcome)}."
    ]


def _behind(assessments: Sequence[Assessment]) -> list[str]:
    """A box that died, or a string that was passed over, must not count as one that is well."""
    dated = [a.history for a in assessments if a.history.dated[-1]]
    newest_s = max((history.times_s[-1] for history in dated), default=0)
    behind = [h for h in dated if newest_s - h.times_s[-1] > _BEHIND_DAYS * DAY_S]
    if not behind:
        return []
    oldest = min(behind, key=lambda history: history.times_s[-1])
    count = f" Strings over {_BEHIND_DAYS} days behind: {len(behind)}." * (len(behind) > 1)
    return [
        f"Out of date: {oldest.label} ends at {oldest.when(oldest.last)}, "
        f"{duration((newest_s - oldest.times_s[-1]) / DAY_S)} before the newest scan.{count}"
    ]


def _worse_before(worst: Outcome, outcomes: list[Outcome]) -> list[str]:
    raised = ((event, o) for o in outcomes for event in o.events if event.state > worst.state)
    found = max(
        raised,
        key=lambda pair: (pair[0].state, pair[1].history.times_s[pair[0].scan]),
        default=None,
    )
    if found is None:
        return []
    event, outcome = found
    return [
        f"Earlier in the log: {STATE_NAMES[event.state]}, on {event.kind}, was last raised at "
        f"{outcome.history.when(event.scan)} by {_place(outcome)}."
    ]


def _account(outcome: Outcome) -> list[str]:
    history = outcome.history
    failed = f"Its probe reads {outcome.status}." if outcome.status != "gap" else ""
    if outcome.too_hot:
        failed = "It is now too hot to read."
    if outcome.last_read is None:
        return [f"It has never given a temperature. {failed}".strip()]
    reading = f"{outcome.celsius:z.1f} °C at {history.when(outcome.last_read)}"
    if not outcome.live:
        stands = "Its alarm stands, and what" if outcome.state else "What"
        return [
            f"It was last read as {reading}, {_movement(outcome)}. {failed}".strip(),
            f"{stands} it has done since is not known.",
        ]
    sentences = [f"It was {reading}, {_movement(outcome)}."]
    if ahead := forecast(outcome):
        sentences.append(f"At that rate it {_reaches(ahead)}.")
    elif outcome.level == CRITICAL:
        limit_c = outcome.limits.level[-1] / 1e6
        sentences.append(f"It has reached the last limit, {limit_c:g} °C.")
    elif outcome.rise_k_per_day is not None:
        sentences.append("At that rate it reaches no further limit within a year.")
    if outcome.series.marks:
        sentences.append(f"The reading is marked {' and '.join(outcome.series.marks)}.")
    return sentences


def _movement(outcome: Outcome) -> str:
    rise = outcome.rise_k_per_day
    if rise is None:
        return "with less than the day of readings that a rate of rise needs"
    if abs(rise) < _STEADY_K_PER_DAY:
        return "and steady"
    return f"and {'rising' if rise > 0 else 'falling'} by {abs(rise):.1f} K/day"


def _reaches(ahead: Forecast) -> str:
    date = f", on {ahead.moment:%Y-%m-%d}" if ahead.moment else ""
    limit = f"{ahead.limit_c:g} °C ({STATE_NAMES[ahead.state]})"
    return f"reaches {limit} in {duration(ahead.days)}{date}"


def _others(worst: Outcome, outcomes: list[Outcome]) -> list[str]:
    """What the worst channel might hide."""
    others = [o for o in outcomes if o is not worst and not o.series.retired]
    sentences = []
    rising = [o for o in others if o.live and o.rise]
    fastest = max(rising, key=lambda o: o.rise_k_per_day or 0, default=None)
    own_rise = (worst.live and worst.rise_k_per_day) or 0
    if fastest and round(fastest.rise_k_per_day or 0, 1) > round(own_rise, 1):
        ahead = forecast(fastest)
        sentences.append(
            f"Rising faster: {_place(fastest)}, at {fastest.celsius:z.1f} °C "
            f"{_movement(fastest)}." + (f" It {_reaches(ahead)}." if ahead else "")
        )
    hottest = max((o for o in others if o.live), key=lambda o: o.celsius or 0, default=None)
    if hottest and not (worst.live and (worst.celsius or 0) >= (hottest.celsius or 0)):
        sentences.append(f"Hottest at its last scan: {_place(hottest)}, {hottest.celsius:z.1f} °C.")
    lost = max((o for o in others if not o.live and (o.level or o.rise)), key=rank, default=None)
    if lost and lost.last_read is not None:
        sentences.append(
            f"Lost while in alarm: {_place(lost)}, last read as {lost.celsius:z.1f} °C at "
            f"{lost.history.when(lost.last_read)}."
        )
    if alarmed := sum(o.state > CLEAR for o in others):
        sentences.append(f"Other channels in alarm: {alarmed} of {len(others)}.")
    if silent := sum(not o.live for o in others):
        sentences.append(f"Other channels with no temperature at the last scan: {silent}.")
    return sentences
