"""What a reader of a run's score must know about how it was got."""

from enum import StrEnum


class Mark(StrEnum):
    """A remark on a run, which the report passes on. None of them makes the run a failed one.

    Attributes:
        PAST_BUDGET: It did not stop at its budget. It was ended there, and is scored on the best that it evaluated.
        SIMULATED: It got the values of schedules without paying for them: from `simulate`, or from a problem that
            it made itself.
        READ_FRONT: It read the proven front, as pymoo's `verbose=True` does.
        UNSCALED: It is of a kind that adds up objectives, such as MOEA/D or RVEA, but ran without scaled ones.
    """

    PAST_BUDGET = "past_budget"
    SIMULATED = "simulated"
    READ_FRONT = "read_front"
    UNSCALED = "unscaled"
