"""What can be said of a claim."""

from dataclasses import dataclass

HOLDS, DOES_NOT_HOLD, UNDECIDED = "holds", "does not hold", "cannot be decided"


@dataclass(frozen=True)
class Ruling:
    """A verdict on a claim, and the sentences that back it."""

    verdict: str
    evidence: str


def verdict(*readings: bool) -> str:
    """The verdict on a claim that is true or false under each way of reading it."""
    return HOLDS if all(readings) else UNDECIDED if any(readings) else DOES_NOT_HOLD
