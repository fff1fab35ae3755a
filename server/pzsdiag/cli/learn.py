import sys
import textwrap
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from pzsdiag.cli.log_files import (
    DateOrderOption,
    LogsArgument,
    OffsetsOption,
    with_offsets,
    zone_of,
)
from pzsdiag.cli.options import blamed_on, language_option
from pzsdiag.cli.terminal import WARNING, progress_line, tell
from pzsdiag.core.errors import InputError
from pzsdiag.core.text import Language, Text
from pzsdiag.logs.learning.inputs import read_inputs
from pzsdiag.logs.learning.learner import Proposal, check_request, learn
from pzsdiag.logs.learning.questions import Example, Question
from pzsdiag.logs.learning.writing import is_learned
from pzsdiag.logs.reading.reader import open_raw_logs
from pzsdiag.site.base import read_figure
from pzsdiag.site.loader import load_site
from pzsdiag.site.model import Site

_UNANSWERED = 1
_COLUMNS, _MOST_LISTED = 72, 12

_NOTE = Text("note", "poznámka")
_ANSWER = Text("Answer with a number", "Odpovězte číslem")
_OTHERS = Text("… or any other of {count} inputs, by its name", "… nebo název kteréhokoli vstupu ({count})")
_TYPICAL = Text(
    "A typical train, over {seconds:.0f} s; # is away from rest:",
    "Typický vlak, {seconds:.0f} s; # značí stav mimo klid:",
)
_RUN_AGAIN = Text(
    "Nothing was written. Run the command again with one of these flags for each question; the likeliest is "
    "first. On a terminal, the questions are asked.",
    "Nic nebylo zapsáno. Spusťte příkaz znovu a ke každé otázce přidejte jednu z těchto voleb; první je "
    "nejpravděpodobnější. V terminálu se otázky kladou přímo.",
)
_WRITTEN = Text(
    "Wrote {output}: {placed} of {inputs} inputs have a role. Read it, and then judge the trains:",
    "Zapsán soubor {output}: funkci má {placed} z {inputs} vstupů. Přečtěte si jej a pak vlaky posuďte:",
)
_KEPT = Text("The earlier {output} is kept as {backup}.", "Dřívější {output} zůstává jako {backup}.")


def command(
    log_paths: LogsArgument,
    warning_time: Annotated[
        str, typer.Option(metavar="TL", help="The crossing table's tL (přibližovací doba), in seconds.")
    ],
    crossing: Annotated[str, typer.Option(metavar="ID", help="The crossing's id, such as P3376.")],
    output: Annotated[Path, typer.Option(metavar="FILE", help="The site file to write.")],
    warning: Annotated[
        str | None, typer.Option(metavar="NAME", help="The input that is the warning (výstraha).")
    ] = None,
    answer: Annotated[
        list[str] | None,
        typer.Option(metavar="QUESTION=ANSWER", help="Answers a question in advance; may be repeated."),
    ] = None,
    language: Annotated[
        Language, language_option("The language of the questions, the messages and the file's comments.")
    ] = "en",
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="The log's time zone, if not Europe/Prague."),
    ] = None,
    date_order: DateOrderOption = None,
    offsets: OffsetsOption = None,
    recorder: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A site file with a \\[recorder] table, for a log that needs one."),
    ] = None,
) -> None:
    """Propose a site file from a recorder's logs and the table's tL.

    Exit status: 0 the file is written, 1 a question needs an answer, 2 bad input or too few trains.
    """
    seconds, answers = _seconds(warning_time), _answers(answer or [], warning)
    _check_output(output)
    site = load_site(recorder) if recorder else Site(format=1)
    settings = site.recorder.model_copy(update={"date_order": date_order or site.recorder.date_order})
    files = with_offsets(log_paths, offsets or [])
    check_request(crossing, seconds)
    with (
        progress_line() as progress,
        open_raw_logs(files, site, zone=zone_of(timezone), date_order=date_order, progress=progress) as log,
    ):
        inputs = read_inputs(log, progress, settings)
    tell(WARNING, [*log.remarks, *(each.text for each in log.suggestions)])
    while True:
        result = learn(inputs, crossing=crossing, warning_time_s=seconds, answers=answers, language=language)
        if isinstance(result, Proposal):
            break
        if not sys.stdin.isatty():
            _list_questions(result, language)
            raise typer.Exit(_UNANSWERED)
        answers[result[0].id] = _ask(result[0], language)
    _write(output, result.text, language)
    total = len(inputs.contacts) + len(inputs.others)
    print(_WRITTEN.format(output=str(output), placed=len(result.roles), inputs=total)[language])
    words = [output, *log_paths, *(f"--offset={each}" for each in offsets or [])]
    print("  pzsdiag analyze", *(quote(str(word)) for word in words))
    tell(_NOTE, result.notes)


def _seconds(text: str) -> float:
    try:
        return float(str(read_figure(text.removesuffix("s"))))
    except ValueError:
        raise InputError(f"--warning-time {text}: give the table's tL in seconds, such as 41.16") from None


def _answers(given: list[str], warning: str | None) -> dict[str, str]:
    answers = {}
    for text in given:
        question, separator, answer = text.partition("=")
        if not separator:
            raise InputError(f"--answer {text}: write it as the question shows, such as release=approach")
        answers[question] = answer
    return answers if warning is None else answers | {"warning": warning}


def _list_questions(questions: list[Question], language: Language) -> None:
    for question in questions:
        print(textwrap.fill(question.text[language], 100), file=sys.stderr)
        for option in question.options[:_MOST_LISTED]:
            answer = quote(f"{question.id}={option.value}")
            flag = f"--warning {quote(option.value)}" if question.id == "warning" else f"--answer {answer}"
            print(f"  {flag:<34}  {option.label[language]}", file=sys.stderr)
        print(file=sys.stderr)
    print(textwrap.fill(_RUN_AGAIN[language], 100), file=sys.stderr)


def _ask(question: Question, language: Language) -> str:
    """There is no default, so that no guess is accepted by a touch of Enter."""
    print(f"\n{_TYPICAL.format(seconds=question.example.seconds)[language]}")
    print(*_diagram(question.example), "", textwrap.fill(question.text[language], 100), sep="\n")
    listed = question.options[:_MOST_LISTED]
    for number, option in enumerate(listed, 1):
        print(f"{number:>4}  {option.label[language]}")
    if len(listed) < len(question.options):
        print(f"      {_OTHERS.format(count=len(question.options))[language]}")
    meanings = {option.value: option.value for option in question.options}
    meanings |= {str(number): option.value for number, option in enumerate(listed, 1)}
    while (typed := typer.prompt(_ANSWER[language]).strip()) not in meanings:
        pass
    return meanings[typed]


def _diagram(example: Example) -> Iterator[str]:
    width, step = max(len(lane.name[:24]) for lane in example.lanes), example.seconds / _COLUMNS
    for lane in example.lanes:
        cells = (
            any(start < (column + 1) * step and column * step <= end for start, end in lane.spells)
            for column in range(_COLUMNS)
        )
        yield f"  {lane.name[:24]:<{width}} {''.join('#' if is_away else '.' for is_away in cells)}"


def _check_output(output: Path) -> None:
    """Only an earlier proposal is replaced, and never a log or a file that was written by hand."""
    with blamed_on(f"--output {output}"):
        if not output.parent.is_dir():
            raise InputError(f"--output {output}: there is no folder {output.parent}")
        if output.is_dir() or output.is_file():
            with output.open(encoding="utf-8-sig", errors="replace") as file:
                if (start := file.read(100)) and not is_learned(start):
                    raise InputError(f"--output {output}: this file exists; name a new one")


def _write(output: Path, text: str, language: Language) -> None:
    """An earlier proposal may have been edited since, so it is kept."""
    with blamed_on(f"--output {output}"):
        if output.is_file() and output.read_bytes() not in (b"", text.encode()):
            names = (output.with_name(f"{output.name}.{number}.bak") for number in count(1))
            backup = output.rename(next(name for name in names if not name.exists()))
            print(_KEPT.format(output=str(output), backup=str(backup))[language])
        output.write_bytes(text.encode())
