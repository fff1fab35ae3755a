"""The first difference on records written out by hand, in the summary, the report and the API."""

import pytest

from pzsdiag.analysis.analyzer import analyze
from pzsdiag.core.errors import InputError
from pzsdiag.logs.differences import differences_in_log
from pzsdiag.logs.reading.reader import read_log
from pzsdiag.runtime.seed import seed_history
from pzsdiag.site.loader import load_site
from tests.support import morning, relays
from tests.support.logs import save_csv
from tests.support.relays import without
from tests.support.server import api_at, running_server

SITE = morning.described(relays.RELAYS)
DEAD_RELAY = without("VR", "P3376.warning")
LATE_RELAY = {("SR", 0): 8.2, ("VR", 1): 8.3, ("P3376.warning", 1): 8.4}


@pytest.fixture
def last_train(tmp_path):
    def compare(*arguments, **options):
        events = read_log(save_csv(tmp_path / "log.csv", relays.rows(*arguments, **options)), SITE)
        passages = analyze(SITE, events).passages
        spoilt = passages[options.get("normal", 12)]
        return differences_in_log(SITE, events, events[-1].time, passages, [spoilt])[spoilt.id]

    return compare


def gist(found):
    return [(each.point.removeprefix("P3376."), each.kind) for each in found.differences]


@pytest.mark.parametrize(
    ("last", "more", "expected"),
    [
        ({}, (), []),
        (DEAD_RELAY, (), [("VR", "missing")]),
        (without("SR", "VR", "P3376.warning"), (), [("SR", "missing")]),
        (LATE_RELAY, (), [("SR", "late")]),
        # The passage stays ok, since the relay drives nothing here.
        (without("VR"), (), [("VR", "missing")]),
        (
            {("VR", 0): 20, ("P3376.warning", 0): 20.1},
            (),
            [("VR", "early")],
        ),
        (LATE_RELAY, [(-3, "DI 17", 1)], [("DI 17", "extra"), ("SR", "late")]),
        (DEAD_RELAY, [(-600, "DI 17", 1)], [("DI 17", "already"), ("VR", "missing")]),
        # The relay returns only once another train has come, and so after the comparison has ended.
        (
            {("VR", 0): 75, ("P3376.warning", 0): 75.1},
            [(60, "BC5-J2.occupied", 1), (70, "BC5-J2.occupied", 0)],
            [("VR", "missing"), ("BC5-J2.occupied", "extra")],
        ),
        # What merely moves by itself is no clue while nothing is wrong.
        ({}, [(10, "DI 17", 1)], []),
        ({}, [(0.22, "SR", 1), (0.24, "SR", 0)], []),
    ],
)
def test_only_the_start_of_a_trouble_is_named(last_train, last, more, expected):
    assert gist(last_train(last, more=more)) == expected


def test_in_whole_seconds_the_order_of_rows_tells_the_warning_from_its_repeater(tmp_path):
    rows = [relays.rows({})[0]]
    for time, name, value in relays.rows(without("P3376.warning"))[1:]:
        rows += [[time[:19] + "Z", name, value]] * (name != "DI 17")
        rows += [[time[:19] + "Z", "DI 17", value]] * (name == "P3376.warning")
    events = read_log(save_csv(tmp_path / "log.csv", rows), SITE)
    passages = analyze(SITE, events).passages

    (found,) = differences_in_log(SITE, events, events[-1].time, passages, passages[-1:]).values()

    assert gist(found) == [("warning", "missing")]


def test_a_train_slower_than_any_before_is_no_difference(last_train):
    slow = {change: seconds + 60 for change, seconds in relays.TRAIN.items() if seconds > 30}
    assert gist(last_train(slow)) == []


def test_a_relay_that_is_out_of_sight_is_not_called_missing(last_train):
    found = last_train(DEAD_RELAY, more=[(0.1, "VR", "bad"), (60, "VR", 0)])
    assert (gist(found), "as far as 19:00:00" in found.note.en) == ([], True)


def test_it_takes_ten_normal_passages(last_train):
    assert gist(last_train(DEAD_RELAY, normal=10)) == [("VR", "missing")]
    found = last_train(DEAD_RELAY, normal=9)
    assert (found.differences, found.compared_with) == ([], 0)
    assert "too few normal passages of this approach to compare with: 9, and 10" in found.note.en


def test_the_summary_and_the_report_name_it_and_no_verdict_depends_on_it(cli, tmp_path):
    log, site = save_csv(tmp_path / "log.csv", relays.rows(DEAD_RELAY)), relays.site_file(tmp_path)
    said = (
        "VR did not change to 1. "
        "Normally it does so 0.1 s after SR changes to 0, which happened at 19:00:00.2."
    )

    assert (
        f"first difference (19:00:00): {said}" in cli("analyze", site, log, "--html", tmp_path / "r.html").out
    )
    report = (tmp_path / "r.html").read_text("utf-8")
    assert (said in report, 'class="difference"' in report) == (True, True)

    def verdicts(site):
        found = cli("analyze", site, log, "--json").json()
        return [each["verdict"] for each in found["passages"]], [
            each["message"] for each in found["findings"]
        ]

    assert verdicts(site) == verdicts(morning.SITE_FILE)


async def test_the_api_gives_it_from_the_journal_and_the_diagram_marks_it(tmp_path):
    seed_history(tmp_path, SITE, read_log(save_csv(tmp_path / "log.csv", relays.rows(LATE_RELAY)), SITE))
    async with running_server(SITE, tmp_path) as server, api_at(server.url) as api:
        (passage,) = await api.all("passages", verdict="violation")
        answer = await api.get(f"passages/{passage['id']}/differences")
        drawing = await api.get("diagram", passage=passage["id"])

    assert [(each["point"], each["follows"]) for each in answer["differences"]] == [
        ("P3376.SR", "BC5-J2.occupied")
    ]
    assert answer["differences"][0]["message"]["cs"].endswith("tentokrát to trvalo 8,2 s.")
    assert "P3376.SR" in drawing["points"]
    assert "▲ first difference" in drawing["svg"]


def test_an_input_with_no_role_cannot_take_the_name_of_one(tmp_path):
    path = relays.site_file(tmp_path)
    path.write_text(path.read_text("utf-8").replace('"VR"', '"Warning"'), "utf-8")
    with pytest.raises(InputError, match="is the name of a role"):
        load_site(path)
