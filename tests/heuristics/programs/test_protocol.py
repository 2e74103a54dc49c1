"""Programs that keep the `exec:` protocol, and programs that break it in every way we know."""

import ast
import sys

import numpy as np
import pytest
from known import known_instance

from shipfront.common import InputError, ShipfrontError
from shipfront.heuristics import BudgetSpent, ScheduleProblem
from shipfront.heuristics.programs import find_program, run_program, split_command

PRELUDE = """
import os, sys, time
hello = input()
n = int(hello.split()[1])
row = " ".join(["0.5"] * n)
def block(word, count, line=row):
    print(f"{word} {count}", *[line] * count, sep="\\n", flush=True)
def ask(count, line=row):
    block("evaluate", count, line)
    return [input() for _ in range(int(input().split()[1]))]
"""


def problem_of(name="three-calls", budget=10):
    return ScheduleProblem(known_instance(name), budget=budget)


def run(code, problem=None, patience=30.0):
    return run_program([sys.executable, "-I", "-S", "-c", PRELUDE + code], problem or problem_of(), 4, 7, patience)


@pytest.mark.parametrize(("name", "constraints"), [("three-calls", 0), ("five-calls-catch-up", 1)])
def test_a_program_gets_the_problems_values_to_the_last_bit_until_the_budget_is_spent(name, constraints, capsys):
    problem = problem_of(name)
    x = np.random.default_rng(0).random(problem.n_var)
    line = " ".join(map(repr, x.tolist()))
    code = f"print([hello, *(ask(k, {line!r}) for k in (6, 0, 6, 6))]); block('result', 2, {line!r})"
    assert np.array_equal(run(code, problem), [x, x])
    hello, *answers = ast.literal_eval(capsys.readouterr().err)
    assert hello == f"problem {problem.n_var} {constraints} 10 4 7"
    assert [len(answer) for answer in answers] == [6, 0, 4, 0] and problem.evaluations == 10
    expected = np.hstack(problem_of(name).evaluate(x, return_values_of=["F", "G"])).tolist()
    assert list(map(float, answers[0][0].split())) == expected and len(expected) == 3 + constraints


def test_banners_go_to_standard_error_and_other_runtimes_habits_are_understood(capsys):
    code = r"""
sys.stdout.buffer.write(b"\xef\xbb\xbfevaluate 1e+00\r\n" + b"\t5.0D-01 " * n + b"\r\n\n\xff caf\xc3\xa9\n")
print("result is near", "evaluate all of them", "1 2 3", sep="\n")
print("warning", file=sys.stderr)
print("result 1", row, sep="\n", end="")
"""
    problem = problem_of()
    assert run(code, problem).tolist() == [[0.5] * problem.n_var] and problem.evaluations == 1
    out, err = capsys.readouterr()
    assert out == "" and all(text in err for text in ("café", "result is near", "all of them", "1 2 3", "warning"))


def test_a_result_may_be_empty():
    assert run("block('result', 0)").shape == (0, problem_of().n_var)


def test_a_program_that_never_reads_cannot_block_us():
    """The answers are many times what a pipe holds."""
    problem = problem_of(budget=6000)
    assert len(run("for _ in range(60): block('evaluate', 100)\nblock('result', 1)", problem)) == 1
    assert problem.evaluations == 6000


def test_a_program_that_ignores_the_end_of_the_budget_is_stopped():
    problem = problem_of()
    with pytest.raises(BudgetSpent):
        run("while True: ask(3)", problem)
    assert problem.evaluations == 10


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("ask(1); 1 / 0", r"exited with status 1 before it sent a result .*line 1 .*ended: .*ZeroDivisionError"),
        ("pass", r"exited with status 0 before it sent a result \(it made no request\)$"),
        ("ask(1); block('result', 1); sys.exit('no licence')", "exited with status 1 after its result.*no licence"),
        ("print('result 3'); print(row)", r'with only 1 of the lines that line 1 \("result 3"\) announced'),
        ("print('evaluate 2'); print(row); block('result', 1)", r'line 3 \("result 1"\) came too early'),
        ("print('evaluate 1', row, row, sep='\\n')", r"line 3 .* is one line more than line 1"),
        ("ask(1); block('result', 1); print(row)", r"line 5 .* is one line more than line 3"),
        ("block('result', 1); ask(1)", r'sent line 3 \("evaluate 1"\) after its result'),
        ("ask(1, row + ' 0.5')", r"line 2 .* has \d numbers, but the problem has \d variables"),
        ("ask(1, row[:-3] + 'NaN')", r'line 2 \("0.5 .*NaN"\) has NaN as variable'),
        ("block('result', 1, '-inf' + row[3:])", "has -inf as variable 1"),
        ("ask(1, '1.01' + row[3:])", "has 1.01 as variable 1, which must be a number from 0 to 1"),
        ("ask(1, row.replace('.', ','))", "write decimal points"),
        ("ask(1, '\\x1b[2J')", r"has \\x1b\[2J as variable 1"),
        *[(f"print('evaluate {count}')", "a whole number from 0 to") for count in ("", "-1", "2.5", "nan", "9" * 30)],
        ("while True: sys.stdout.write('y\\n' * 4096)", "flooded its output with messages"),
        ("while True: sys.stderr.write('e' * 65536)", "flooded its output with messages.*ended: eee"),
        ("while True: sys.stdout.write('x' * 65536)", "flooded its output: line 1 has more than"),
    ],
)
def test_a_fault_fails_the_run_with_one_short_line_that_names_it(code, message, capsys):
    with pytest.raises(ShipfrontError, match=message) as caught:
        run(code)
    assert type(caught.value) is ShipfrontError
    assert str(caught.value).isprintable() and len(str(caught.value)) < 1000
    assert len(capsys.readouterr().err) < 1.2 * 2**20


@pytest.mark.skipif(sys.platform == "win32", reason="it needs sh")
@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo waiting >&2; sleep 60", r"nothing for 0.5 seconds, before it sent a result.*flush.*ended: waiting"),
        ("echo evaluate 2; sleep 60", r'with only 0 of the lines that line 1 \("evaluate 2"\)'),
        ("while :; do echo evaluate 0; sleep 0.05; done", "evaluated nothing"),
        ("exec >&- 2>&-; sleep 60", "evaluated nothing"),
        ("echo result 0; sleep 60", "did not exit after its result"),
        ("kill -KILL $$", "was killed by SIGKILL"),
    ],
)
def test_a_program_that_hangs_or_is_killed_fails_the_run(script, message):
    with pytest.raises(ShipfrontError, match=message):
        run_program(["sh", "-c", script], problem_of(), 4, 7, 0.5)


def test_a_command_is_split_as_a_shell_would_but_nothing_is_expanded():
    assert split_command(r"""a 'b c' "d" e\ f $HOME * #g ;""", windows=False) == (
        *("a", "b c", "d", "e f", "$HOME", "*", "#g", ";"),
    )
    assert split_command(r'"C:\Program Files\a.exe" b\c', windows=True) == (r"C:\Program Files\a.exe", r"b\c")
    for text in ("", "  ", "''", "a 'b", "a\0"):
        with pytest.raises(InputError):
            split_command(text)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs file modes")
def test_a_program_is_found_and_run_in_its_folder_and_one_that_cannot_start_says_why(tmp_path):
    script = tmp_path / "my search"
    script.write_text("echo result 0 | tee written")
    for name, reason in [("./absent", "no such file"), ("x" * 999, "not in PATH"), ("./my search", "not executable")]:
        with pytest.raises(InputError, match=reason):
            find_program([name], tmp_path)
    script.chmod(0o755)
    with pytest.raises(InputError, match="write ./my search"):
        find_program(["my search"], tmp_path)
    with pytest.raises(ShipfrontError, match="cannot be started: .* #!"):
        run_program(["./my search"], problem_of(), 4, 7, 30, folder=tmp_path)
    script.write_text("#!/bin/sh\n" + script.read_text())
    assert not len(run_program(["./my search"], problem_of(), 4, 7, 30, folder=tmp_path))
    assert (tmp_path / "written").exists()


def test_every_way_to_write_a_number_is_read_to_the_same_bits_as_python_reads_it():
    numbers = (np.random.default_rng(0).random(150) ** 9).tolist()
    words = [form % number for number in numbers for form in ("%r", "%.17g", "%.25E", "%.30f")]
    words += ["0", "1", "-0", "1.", ".5", "+0.5", "00.5", "5e-324", "1e-999"]
    result = run(f"print('result', {len(words)})\nfor word in {words}: print(*[word] * n)")
    assert result[:, 0].tolist() == list(map(float, words))
