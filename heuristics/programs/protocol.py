"""The `exec:` protocol, by which a program searches a problem. docs/other-languages.md describes it."""

import codecs
import contextlib
import os
import re
import signal
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import from_json

from ...common import Floats, InputError, ShipfrontError, visible
from ..problem import BudgetSpent, ScheduleProblem
from .command import find_program
from .process_tree import ProcessTree
from .streams import OutOfPatience, ProgramFault, Streams

# A keyword alone or with one number starts a block. Any other line, such as "result is good", is a message.
_HEADER = re.compile(rb"\s*(evaluate|result)(?:\s+([-+.\d]\S*|(?i:nan|inf\w*)))?\s*")
# A block may have this many lines, or as many as the budget if that is more.
_MAX_ROWS = 1_000_000
# Once the budget is spent, a program is ended after `population + _SPARE_REQUESTS` more requests. That lets it finish
# its generation, even with a request for each member.
_SPARE_REQUESTS = 1000
_QUOTED_CHARACTERS = 120
# Fortran writes 1.0D-01.
_EXPONENTS = bytes.maketrans(b"dD", b"ee")
_NUMERALS = b"0123456789.+-eEdD \t\r"


def run_program(
    words: Sequence[str],
    problem: ScheduleProblem,
    population: int,
    seed: int,
    patience_seconds: float,
    *,
    folder: Path | None = None,
) -> Floats:
    """Run a program on a problem with a budget, and return its result, of shape (solutions, `problem.n_var`).

    However it ends, none of its processes is left.

    Raises:
        BudgetSpent: The program went on asking for evaluations long after the budget was spent.
        ShipfrontError: The program crashed, hung, flooded its output or broke the protocol. The message is one line,
            with the program's line that is at fault and the end of its standard error.
    """
    if problem.budget is None:
        raise InputError("a program needs a problem with a budget")
    program = find_program(words, folder)
    environment = os.environ | {
        "SHIPFRONT_SERVICE_STARTS": " ".join(map(str, problem.service_starts)),
        "SHIPFRONT_CHOICE_LEVELS": " ".join(map(str, problem.choice_levels)),
    }
    streams = None
    try:
        with contextlib.closing(Streams(ProcessTree(program, words, folder, environment), patience_seconds)) as streams:
            return _Dialogue(streams, problem, problem.budget).run(population, seed, patience_seconds)
    except OSError as error:
        raise ShipfrontError(visible(f"the program {words[0]} cannot be started: {error.strerror}")) from None
    except ProgramFault as fault:
        tail = streams and streams.messages.tail
        raise ShipfrontError(f"{fault}. Its standard error ended: {tail}" if tail else str(fault)) from None


class _Dialogue:
    """Our side of one run."""

    def __init__(self, streams: Streams, problem: ScheduleProblem, budget: int) -> None:
        self._streams = streams
        self._problem = problem
        self._budget = budget
        self._variables = problem.n_var
        self._last_header = ""
        # What we are waiting for, as the end of a sentence about the program.
        self._stage = ""

    def run(self, population: int, seed: int, patience_seconds: float) -> Floats:
        self._streams.send(f"problem {self._variables} {self._problem.n_ieq_constr} {self._left} {population} {seed}\n")
        try:
            count = self._serve_requests(population + _SPARE_REQUESTS)
            result = self._read_block(count, keep=count)
            self._await_exit()
        except OutOfPatience:
            raise ProgramFault(
                f"it evaluated nothing for {patience_seconds:g} seconds, {self._stage}. "
                "A program must flush its output after each block; --patience allows more time"
            ) from None
        return result

    @property
    def _left(self) -> int:
        return max(self._budget - self._problem.evaluations, 0)

    def _serve_requests(self, most_refusals: int) -> int:
        """Answer each `evaluate`, up to the `result` line, and return the count on that line."""
        refusals = 0
        while True:
            after = f"its last request was {self._last_header}" if self._last_header else "it made no request"
            self._stage = f"before it sent a result ({after})"
            header = self._read_header()
            if header is None:
                raise self._ended_early()
            keyword, count = header
            if keyword == b"result":
                return count
            if not self._left:
                refusals += 1
            if refusals > most_refusals:
                raise BudgetSpent(f"the budget of {self._budget} evaluations is spent")
            self._answer(self._read_block(count, keep=self._left))

    def _answer(self, x: Floats) -> None:
        rows = []
        if len(x):
            values: Any = self._problem.evaluate(x, return_values_of=["F", "G"])
            rows = np.hstack(values).tolist()
            self._streams.renew_patience()
        # `repr` gives the shortest digits that read back as the same number.
        self._streams.send(f"values {len(rows)}\n" + "".join(" ".join(map(repr, row)) + "\n" for row in rows))

    def _await_exit(self) -> None:
        self._stage = "and did not exit after its result"
        self._streams.end_input()
        self._streams.renew_patience()
        if self._read_header():
            raise ProgramFault(f"it sent {self._last_header} after its result, but must exit")
        if status := self._streams.exit_status():
            raise ProgramFault(f"it {_ending(status)} after its result")

    def _read_header(self) -> tuple[bytes, int] | None:
        """Pass messages on, up to the next block. Return its keyword and count, or `None` at the end of the output."""
        follows_block = bool(self._last_header)
        while (line := self._streams.read_line()) is not None:
            if header := _HEADER.fullmatch(line.removeprefix(codecs.BOM_UTF8)):
                self._last_header = self._quote(line)
                return header[1], self._count(header[2] or b"")
            if follows_block and self._row(line):
                raise ProgramFault(f"{self._quote(line)} is one line more than {self._last_header} announced")
            follows_block = False
            self._streams.messages.add(line + b"\n")
        return None

    def _count(self, word: bytes) -> int:
        most = max(self._budget, _MAX_ROWS)
        with contextlib.suppress(ValueError):
            count = float(word)  # R writes 1e+05.
            if count.is_integer() and 0 <= count <= most:
                return int(count)
        raise ProgramFault(f"{self._last_header} must have a count of lines, a whole number from 0 to {most:,}")

    def _read_block(self, count: int, keep: int) -> Floats:
        """Read and check `count` lines of variables, and return the first `keep` of them."""
        rows = np.empty((min(count, keep), self._variables))
        for index in range(count):
            self._stage = f"with only {index} of the lines that {self._last_header} announced"
            line = self._streams.read_line()
            if line is None:
                raise self._ended_early()
            row = self._row(line)
            if row is None:
                raise ProgramFault(f"{self._quote(line)} {self._diagnose(line)}")
            if index < keep:
                rows[index] = row
        return rows

    def _row(self, line: bytes) -> list[float] | None:
        """Return the variables on a line, or `None` if it does not hold a point of the box."""
        row = _numbers(line)
        return row if len(row) == self._variables and min(row) >= 0 and max(row) <= 1 else None

    def _diagnose(self, line: bytes) -> str:
        """Say why a line of a block is not a row of variables."""
        if _HEADER.fullmatch(line):
            return f"came too early, {self._stage}"
        words = line.split()
        for number, word in enumerate(words, 1):
            if not any(0 <= value <= 1 for value in _numbers(word)):
                hint = "; write decimal points, and spaces between numbers" if b"," in word else ""
                return f"has {_shorten(word)} as variable {number}, which must be a number from 0 to 1{hint}"
        return f"has {len(words)} numbers, but the problem has {self._variables} variables"

    def _ended_early(self) -> ProgramFault:
        self._streams.end_input()
        return ProgramFault(f"it {_ending(self._streams.exit_status())} {self._stage}")

    def _quote(self, line: bytes) -> str:
        """Name the line that was read last."""
        return f'line {self._streams.line_number} ("{_shorten(line)}")'


def _numbers(line: bytes) -> list[float]:
    """Return the numbers on a line, or none if it holds anything else, such as NaN."""
    if line.translate(None, _NUMERALS):
        return []
    try:
        # This reads 17 digits several times as fast as `float` does, to the same bits.
        return from_json(b"[%b]" % line.strip().replace(b" ", b","))
    except ValueError:  # JSON does not have every form, such as .5, nor columns that are padded.
        with contextlib.suppress(ValueError):
            return list(map(float, line.translate(_EXPONENTS).split()))
    return []


def _shorten(data: bytes) -> str:
    text = visible(data.strip().decode(errors="replace"))
    return text if len(text) <= _QUOTED_CHARACTERS else f"{text[:_QUOTED_CHARACTERS]}..."


def _ending(status: int) -> str:
    with contextlib.suppress(ValueError):
        return f"was killed by {signal.Signals(-status).name}"
    return f"exited with status {status}"
