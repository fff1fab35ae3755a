"""The text of a notification: one alarm, one story of several, or a digest of a flood."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from pzsdiag.alarms.model import URGENT, Alarm, Letter, Notice
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import to_datetime
from pzsdiag.site.model import Site

_LISTED = 20
_FEWEST_WORDS_BYTES = 60
_PRIORITY = Text("Priority {priority}", "Priorita {priority}")
_ESCALATED = Text("NOT ACKNOWLEDGED", "NEPOTVRZENO")
_SIMULATED = Text("SIMULATED DATA, not real traffic.", "SIMULOVANÁ DATA, nejde o skutečný provoz.")
_SIMULATION = Text("[SIMULATED]", "[SIMULACE]")
_DIGEST = Text("{count} alarms", "počet alarmů: {count}")
_MORE = Text("… and {count} more.", "… a další ({count}).")
_REPEATED = Text("Raised {count} times; this is the latest.", "Počet výskytů: {count}; toto je poslední.")
_IN_MAINTENANCE = Text("The crossing is under maintenance.", "Na přejezdu probíhá údržba.")
_NAVIGATION = Text("Way to the crossing: {link}", "Navigace k přejezdu: {link}")
_NOT_RECORDED = Text("The events behind it are not recorded.", "Související události nejsou zaznamenány.")


class Message(NamedTuple):
    title: str
    body: str
    priority: int | None
    """None for a letter."""
    attachments: tuple[tuple[str, str], ...] = ()
    simulated: bool = False

    @property
    def size(self) -> int:
        """In bytes, with the title, which many services count against their limit or put into the body."""
        return len(f"{self.title}\r\n{self.body}".encode())

    def cut_to(self, size: int) -> "Message":
        """Keeps the last paragraph, which is the link, if there is room for words before it."""
        if self.size <= size:
            return self
        words, gap, link = self.body.rpartition("\n\n")
        if not gap or self._replace(body=link).size > size - _FEWEST_WORDS_BYTES:
            words, gap, link = self.body, "", ""
        room = size - self._replace(body=f"…{gap}{link}").size
        return self._replace(body=f"{words.encode()[: max(0, room)].decode(errors='ignore')}…{gap}{link}")


def story_of(notice: Notice) -> tuple[bool, str]:
    """Notices of one incident, or repeats of one fault, that wait together make one message."""
    return notice.escalation, notice.alarm.incident or notice.alarm.passage or notice.alarm.group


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
    simulated: bool = False

    def message(self, notices: Sequence[Notice], size: int) -> tuple[Message, Sequence[Notice]]:
        """A message of at most `size` bytes, and the notices that it tells of.

        A digest names the place of every priority 1 alarm. If it has no room for all, the least grave
        wait for the next.
        """
        alarms = sorted((notice.alarm for notice in notices), key=lambda alarm: alarm.gravity)
        lead = alarms[0]
        if len({story_of(notice) for notice in notices}) == 1:
            title = self._title(notices, lead, self.headline(lead))
            return self._filled(title, "", alarms, size, self.link(lead)).cut_to(size), notices
        title = self._title(notices, lead, self._say(_DIGEST, count=len(alarms)))
        message = self._filled(title, self._tally(alarms, named=True), alarms, size, self.link(None))
        if message.size > size and lead.priority == URGENT:
            stories = list(dict.fromkeys(map(story_of, sorted(notices, key=lambda n: n.alarm.gravity))))
            first = set(stories[: len(stories) * 2 // 3])
            return self.message([notice for notice in notices if story_of(notice) in first], size)
        if message.size > size:
            message = self._filled(title, self._tally(alarms, named=False), alarms, size, self.link(None))
        return message.cut_to(size), notices

    def letter(self, letter: Letter, size: int) -> Message:
        """Its author says in the body whether the data is simulated."""
        title = self.marked(letter.title)
        return Message(title, letter.body, None, letter.attachments, self.simulated).cut_to(size)

    def marked(self, text: str) -> str:
        """The mark comes first, so that a text which is cut short still has it."""
        return f"{_SIMULATION[self.language]} {text}" if self.simulated else text

    def headline(self, alarm: Alarm) -> str:
        return f"{self._place(alarm)}: {alarm.title[self.language]}"

    def link(self, alarm: Alarm | None) -> str:
        return f"{self.base_url.rstrip('/')}/#/{_page_of(alarm)}" if self.base_url else ""

    def _title(self, notices: Iterable[Notice], lead: Alarm, headline: str) -> str:
        prefix = f"{_ESCALATED[self.language]}: " if any(notice.escalation for notice in notices) else ""
        title = f"{prefix}[{self._say(_PRIORITY, priority=lead.priority)}] {headline}"
        return self.marked(" ".join(title.split()))

    def _tally(self, alarms: Iterable[Alarm], named: bool) -> str:
        subjects: dict[str, list[str]] = {}
        for alarm in alarms:
            subjects.setdefault(alarm.title[self.language], []).append(alarm.subject)
        return "\n".join(
            f"{len(names)} × {title}" + (f": {', '.join(dict.fromkeys(names))}" if named else "")
            for title, names in subjects.items()
        )

    def _filled(self, title: str, tally: str, alarms: Sequence[Alarm], size: int, link: str) -> Message:
        """With as many entries as fit, the gravest first. Without a tally, at least one."""
        groups: dict[str, dict[str, Alarm]] = {}
        for alarm in alarms:
            groups.setdefault(alarm.group, {})[alarm.id] = alarm
        entries = [self._entry(list(each.values()), bool(tally)) for each in list(groups.values())[:_LISTED]]
        action = "" if tally else alarms[0].action[self.language]
        way = "" if tally else self._navigation(alarms[0])
        caveat = _SIMULATED[self.language] if self.simulated else ""
        while True:
            more = (
                self._say(_MORE, count=len(groups) - len(entries)) if 0 < len(entries) < len(groups) else ""
            )
            body = "\n\n".join(filter(None, [caveat, tally, *entries, more, action, way, link]))
            message = Message(title, body, alarms[0].priority, simulated=self.simulated)
            if message.size <= size or len(entries) == (0 if tally else 1):
                return message
            entries.pop()

    def _entry(self, repeats: list[Alarm], linked: bool) -> str:
        alarm = max(repeats, key=lambda repeat: repeat.time)
        time = f"{to_datetime(alarm.time, self.site.zone):%Y-%m-%d %H:%M:%S %Z}"
        lines = (
            f"{time}, {self._place(alarm)}, {alarm.rule}",
            alarm.message[self.language],
            self._say(_REPEATED, count=len(repeats)) if len(repeats) > 1 else "",
            _IN_MAINTENANCE[self.language] if alarm.in_maintenance else "",
            "" if alarm.recorded else _NOT_RECORDED[self.language],
            self.link(alarm) if linked and alarm.passage else "",
            self._navigation(alarm) if linked else "",
        )
        return "\n".join(filter(None, lines))

    def _navigation(self, alarm: Alarm) -> str:
        link = self.site.navigation_link(alarm.crossings[0]) if len(alarm.crossings) == 1 else None
        return _NAVIGATION.format(link=link)[self.language] if link else ""

    def _place(self, alarm: Alarm) -> str:
        crossing = self.site.crossings.get(alarm.subject)
        return f"{alarm.subject} {crossing.name}".strip() if crossing else alarm.subject

    def _say(self, text: Text, **values: int) -> str:
        return text.format(**values)[self.language]
