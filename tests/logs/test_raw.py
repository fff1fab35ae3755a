"""A log that no site describes is read under its own names."""

import pytest

from pzsdiag.logs.reading.reader import LogFile, open_raw_logs

DAY = "2.3.2026 6:00"


def raw(*paths):
    with open_raw_logs([LogFile(path) for path in paths]) as log:
        return [(event.point, event.value, event.baseline) for event in log.events()], log.warnings


@pytest.mark.parametrize(
    "lines",
    [
        ["Čas;Vstup;Stav", ":00,1;DI 1;0", ":00,1;U;27,1", ":09,5;DI 1;1"],
        ["Čas;Vstup;Stav", ":00,1;DI 1;volný", ":00,1;U;27,1 V", ":09,5;DI 1;obsazen"],
        ["Čas;Událost", ":00,1;DI 1 odpadlo", ":00,1;U 27,1", ":09,5;DI 1 přitaženo"],
        ["Čas;DI 1;U", ":00,1;0;27,1", ":09,5;-1;27,1"],
    ],
    ids=["long", "words", "sentences", "wide"],
)
def test_each_input_keeps_its_name(log, lines):
    header, *rows = lines
    events, warnings = raw(log(*(DAY + row for row in rows), header=header))
    assert (events, warnings) == ([("DI 1", 0, True), ("U", 27.1, True), ("DI 1", 1, False)], [])


def test_only_a_contact_is_taken_to_have_been_the_opposite(log):
    events, _ = raw(log(f"{DAY}:00,1;A;1", f"{DAY}:10,1;U;27", f"{DAY}:20,1;B;0", f"{DAY}:30,1;User;Jan"))
    assert events[:5] == [("A", 0, True), ("B", 1, True), ("A", 1, False), ("U", 27, True), ("B", 0, False)]
    assert events[5:] == [("User", None, False)]
