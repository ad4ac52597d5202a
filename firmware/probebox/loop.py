"""The scheduler. Parts take turns, and between turns the chip waits or sleeps."""

from probebox.compat import const, ticks_add, ticks_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import Chip, Steps

IDLE = const(3_600_000)  # "until woken"; far inside the half of the tick period that is safe
_WORTH_SLEEPING_MS = const(200)


class Part:
    """Subclasses give `steps`, a generator that yields the milliseconds to wait and never ends."""

    listens = False  # woken by a button, a byte or the power, as well as by its own time
    woken = True
    due_ms = 0

    def steps(self) -> "Steps[None]":
        raise NotImplementedError

    def wake(self) -> None:
        self.woken = True


class Loop:
    def __init__(self, chip: "Chip") -> None:
        self._chip = chip
        self.running = True
        self.may_sleep = False
        self._jobs: list[tuple[Part, Steps[None]]] = []

    def add(self, part: Part, first: bool = False) -> None:
        """Parts that are due together take their turns in order."""
        self._jobs.insert(0 if first else len(self._jobs), (part, part.steps()))

    def run(self) -> None:
        """Run until `running` is cleared."""
        ticks_ms, jobs = self._chip.ticks_ms, self._jobs
        while self.running:
            for part, steps in jobs:
                if part.woken or ticks_diff(part.due_ms, ticks_ms()) <= 0:
                    part.woken = False
                    wait_ms = next(steps)
                    part.due_ms = ticks_add(ticks_ms(), wait_ms)
            now, wait_ms = ticks_ms(), IDLE
            for part, _ in jobs:
                due_in_ms = 0 if part.woken else ticks_diff(part.due_ms, now)
                if due_in_ms < wait_ms:
                    wait_ms = due_in_ms
            deep = self.may_sleep and wait_ms > _WORTH_SLEEPING_MS
            if self.running and self._chip.wait(wait_ms, deep):
                for part, _ in jobs:
                    if part.listens:
                        part.woken = True
