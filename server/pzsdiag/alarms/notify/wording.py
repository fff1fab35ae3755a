"""The text of a notification: one alarm, one story of several, or a digest of a flood."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from pzsdiag.alarms.model import Alarm, Notice
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import to_datetime
from pzsdiag.site.model import Site

_LISTED = 20
_PRIORITY = Text("Priority {priority}", "Priorita {priority}")
_ESCALATED = Text("NOT ACKNOWLEDGED", "NEKVITOVÁNO")
_DIGEST = Text("{count} alarms", "počet alarmů: {count}")
_MORE = Text("… and {count} more.", "… a další ({count}).")
_REPEATED = Text("Raised {count} times; this is the latest.", "Počet výskytů: {count}; toto je poslední.")
_IN_MAINTENANCE = Text("The crossing is under maintenance.", "Na přejezdu probíhá údržba.")
_NOT_RECORDED = Text("The events behind it are not recorded.", "Související události nejsou zaznamenány.")


class Message(NamedTuple):
    title: str
    body: str
    priority: int


def story_of(notice: Notice) -> tuple[bool, str]:
    """Notices of one passage, or repeats of one fault, that wait together make one message."""
    return notice.escalation, notice.alarm.passage or notice.alarm.group


def _page_of(alarm: Alarm | None) -> str:
    if alarm and alarm.passage:
        return f"passage/{quote(alarm.passage, safe='')}"
    if alarm and alarm.finding:
        return f"finding/{quote(alarm.finding, safe='')}"
    return "alarms"


@dataclass(frozen=True, slots=True)
class Wording:
    site: Site
    base_url: str
    language: Language

    def message(self, notices: Sequence[Notice]) -> Message:
        alarms = [notice.alarm for notice in notices]
        lead = min(alarms, key=lambda alarm: alarm.priority)
        if len({story_of(notice) for notice in notices}) == 1:
            headline = f"{self._place(lead)}: {lead.title[self.language]}"
            paragraphs = [*self._entries(alarms), self._link(lead)]
        else:
            headline = self._say(_DIGEST, count=len(alarms))
            by_urgency = sorted(alarms, key=lambda alarm: alarm.priority)
            paragraphs = [self._tally(by_urgency), *self._entries(by_urgency, linked=True), self._link(None)]
        prefix = f"{_ESCALATED[self.language]}: " if any(notice.escalation for notice in notices) else ""
        title = f"{prefix}[{self._say(_PRIORITY, priority=lead.priority)}] {headline}"
        return Message(" ".join(title.split()), "\n\n".join(filter(None, paragraphs)), lead.priority)

    def _tally(self, alarms: Iterable[Alarm]) -> str:
        counts = Counter(alarm.title[self.language] for alarm in alarms)
        return "\n".join(f"{count} × {title}" for title, count in counts.items())

    def _entries(self, alarms: Iterable[Alarm], linked: bool = False) -> list[str]:
        groups: dict[str, dict[str, Alarm]] = {}
        for alarm in alarms:
            groups.setdefault(alarm.group, {})[alarm.id] = alarm
        entries = [self._entry(list(repeats.values()), linked) for repeats in list(groups.values())[:_LISTED]]
        if len(groups) > _LISTED:
            entries.append(self._say(_MORE, count=len(groups) - _LISTED))
        return entries

    def _entry(self, repeats: list[Alarm], linked: bool) -> str:
        alarm = max(repeats, key=lambda repeat: repeat.time)
        time = f"{to_datetime(alarm.time, self.site.zone):%Y-%m-%d %H:%M:%S %Z}"
        lines = (
            f"{time}, {self._place(alarm)}, {alarm.rule}",
            alarm.message[self.language],
            self._say(_REPEATED, count=len(repeats)) if len(repeats) > 1 else "",
            _IN_MAINTENANCE[self.language] if alarm.in_maintenance else "",
            "" if alarm.recorded else _NOT_RECORDED[self.language],
            self._link(alarm) if linked and alarm.passage else "",
        )
        return "\n".join(filter(None, lines))

    def _place(self, alarm: Alarm) -> str:
        crossing = self.site.crossings.get(alarm.subject)
        return f"{alarm.subject} {crossing.name}".strip() if crossing else alarm.subject

    def _link(self, alarm: Alarm | None) -> str:
        return f"{self.base_url.rstrip('/')}/#/{_page_of(alarm)}" if self.base_url else ""

    def _say(self, text: Text, **values: int) -> str:
        return text.format(**values)[self.language]
