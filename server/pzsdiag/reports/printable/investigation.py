"""What an accident investigator works out for one train: its moments, times and speed.

The verdicts are the analysis's. Where no rule measured a time, it is the difference of two recorded changes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from pzsdiag.analysis.results import Check, Passage, Verdict
from pzsdiag.core.events import Event, split_point
from pzsdiag.core.text import Language, Text
from pzsdiag.core.times import MILLISECOND, SECOND, to_ns
from pzsdiag.design.limits import limits_of
from pzsdiag.reports.diagram.model import Scene
from pzsdiag.reports.wording import passages as words
from pzsdiag.reports.wording.quantities import UNKNOWN, clock_text, decimals_of, figures_text, quantity
from pzsdiag.site.points import COMMON_BARRIER

# The middle of a wider interval would pass for a measurement.
_WIDEST_FIGURE_S = 4

_TRIGGER = Text("Trigger: {section} occupied", "Spuštění: obsazení úseku {section}")
_FIRST_SIGN = Text("First sign of the movement", "První známka jízdy")
_WARNING_START = Text("The warning starts", "Začátek výstrahy")
_WARNING_END = Text("The warning ends", "Konec výstrahy")
_NOT_RECORDED = Text("not in the record", "v záznamu není")
_WARNING_OWED = Text(
    "Warning before the arrival, against tL\u00a0−\u00a0tr", "Výstraha před příjezdem proti tL\u00a0−\u00a0tr"
)
_WARNING_WHOLE = Text("The same against the whole tL", "Totéž proti celé přibližovací době tL")
_WARNING_PRINTED = Text("The same against the table's tL", "Totéž proti tL z tabulky přejezdu")
_PRERING = Text("Pre-ringing, {boom}", "Předzvánění, {boom}")
_LOWERING = Text("Lowering, {boom}", "Sklápění, {boom}")
_UNTIL_DOWN = Text("From the warning's start until down, {boom}", "Od začátku výstrahy do sklopení, {boom}")
_DOWN_TO_ARRIVAL = Text("From down to the arrival, {boom}", "Od sklopení do příjezdu, {boom}")
_BOOM, _ALL_BOOMS = Text("barrier {id}", "závora {id}"), Text("all barriers", "všechny závory")
_SPEED = Text("Mean speed in the approach", "Průměrná rychlost v přibližovacím úseku")
_PERMITTED = Text("permitted {speeds} km/h", "dovoleno {speeds} km/h")
_TOLERATED = Text("{permitted}; limit {limit}", "{permitted}; mez {limit}")
_STILL_ON = Text("still on at {time}", "trvá ještě v {time}")
_LAG = Text(
    "The record of {point} lags by {least} to {most} s. The times are as recorded; the figures allow for it.",
    "Záznam bodu {point} se opožďuje o {least} až {most} s. Časy jsou ze záznamu, výpočty s tím počítají.",
)
_NOT_DOWN = Text("not down at the arrival", "při příjezdu není dole")


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    value: str
    spread: str = ""
    against: str = ""
    margin: str = ""
    verdict: Verdict | None = None


class _Span(NamedTuple):
    """The earliest and the latest that something can have happened."""

    earliest: int
    latest: int


class Investigation:
    def __init__(self, scene: Scene, passage: Passage, language: Language) -> None:
        self._scene, self._passage, self._language = scene, passage, language
        self._crossing = scene.site.crossings[passage.crossing]
        self._limits = limits_of(self._crossing)
        self._approach = next((each for each in self._crossing.approach if each.id == passage.approach), None)
        # With no arrival, the warning that counts is the one under which the movement began or went on.
        self._anchor = passage.arrival or passage.start
        self._warning = self._held_at(f"{passage.crossing}.warning", self._anchor)

    def moments(self) -> list[tuple[str, str]]:
        """Name and time of day."""
        passage, language, zone = self._passage, self._language, self._scene.site.zone
        start, end = self._warning
        rows = [
            self._trigger(),
            (_WARNING_START, self._clock(start)),
            (words.ARRIVAL, words.arrival_text(passage, zone, language)),
            (words.CLEARED, words.cleared_text(passage, zone, language)),
            (_WARNING_END, self._clock(end) if end or not start else self._still_on()),
        ]
        return [
            (
                name[language][0].upper() + name[language][1:],
                _NOT_RECORDED[language] if time == UNKNOWN else time,
            )
            for name, time in rows
        ]

    def lags(self) -> Iterator[str]:
        """A sentence for each declared lag, without which the figures would not follow from the recorded
        times."""
        for point in sorted({event.point for event in self._scene.timeline.events}):
            contact = self._scene.site.contact(point)
            lags = (*contact.lag_s, *contact.lag_off_s)
            if any(lags):
                yield _LAG.format(point=point, least=min(lags), most=max(lags))[self._language]

    def figures(self) -> Iterator[Figure]:
        yield from self._warning_figures()
        for boom in self._recorded_booms():
            yield from self._barrier_figures(boom)
        if self._approach or self._passage.speed_kmh is not None:
            yield self._speed()

    def _trigger(self) -> tuple[Text, str]:
        section = self._approach.trigger if self._approach else None
        entries = [begun for begun, _ in self._held(f"{section}.occupied") if begun.time <= self._anchor]
        entry = min(entries, key=lambda event: abs(event.time - self._passage.start), default=None)
        if section and entry:
            return _TRIGGER.format(section=section), self._clock(entry)
        time = self._passage.start
        return _FIRST_SIGN, clock_text(time, self._scene.site.zone, self._language, decimals_of([time]))

    def _still_on(self) -> str:
        time = clock_text(self._scene.timeline.observed_until, self._scene.site.zone, self._language)
        return _STILL_ON.format(time=time)[self._language]

    def _warning_figures(self) -> Iterator[Figure]:
        passage, language, limits = self._passage, self._language, self._limits
        check, value = words.warning_check(passage), words.warning_text(passage, language)
        yield Figure(
            _WARNING_OWED[language],
            value,
            words.spread_text(check, language) if check and not passage.at_least else "",
            words.required_text(passage, language, against=limits.tL - limits.tr),
            words.margin_text(passage, language),
            check.verdict if check else None,
        )
        # The design owes the road tL − tr of lights, so the whole tL is set beside it with no verdict.
        wholes = {limits.tL: _WARNING_WHOLE}
        if printed := self._crossing.printed.get("tL"):
            wholes[printed] = _WARNING_PRINTED
        for whole, name in wholes.items():
            margin = words.margin_text(passage, language, against=whole)
            against = words.required_text(passage, language, against=whole)
            yield Figure(name[language], value, against=against, margin=margin)

    def _recorded_booms(self) -> list[str]:
        timeline = self._scene.timeline
        points = map(split_point, {*timeline.initial, *(event.point for event in timeline.events)})
        roles = (role.split(".") for owner, role in points if owner == self._crossing.id)
        return sorted({role[1] for role in roles if role[0] == "barrier" and len(role) == 3})

    def _barrier_figures(self, boom: str) -> Iterator[Figure]:
        name = _ALL_BOOMS if boom == COMMON_BARRIER else _BOOM.format(id=boom)
        point, warned = f"{self._crossing.id}.barrier.{boom}", self._span(self._warning[0])
        since, until = (warned.earliest if warned else self._passage.start), self._warning[1]
        ups = (end for _, end in self._held(f"{point}.up") if end and end.time >= since)
        left = self._span(next((end for end in ups if not until or end.time <= until.time), None))
        down = self._span(self._held_at(f"{point}.down", self._anchor)[0])
        if left:
            yield self._timed(_PRERING.format(boom=name), warned, left, ("short-prering", boom))
            yield self._timed(_LOWERING.format(boom=name), left, down, ("slow-barrier", f"{boom} lowering"))
        else:
            yield self._timed(_UNTIL_DOWN.format(boom=name), warned, down)
        if self._passage.arrival:
            yield self._down_to_arrival(name, down, self._arrival(self._passage.arrival), boom)

    def _down_to_arrival(self, name: Text, down: _Span | None, arrival: _Span, boom: str) -> Figure:
        title, check = _DOWN_TO_ARRIVAL.format(boom=name), self._check("barrier-not-down", boom)
        verdict = check.verdict if check else None
        if down and down.latest <= arrival.earliest:
            return replace(self._timed(title, down, arrival), verdict=verdict)
        if down:
            text = _NOT_DOWN if down.earliest > arrival.latest else words.VERDICTS["undetermined"]
        else:
            text = _NOT_DOWN if verdict == "violation" else _NOT_RECORDED
        return Figure(title[self._language], text[self._language], verdict=verdict)

    def _arrival(self, arrival: int) -> _Span:
        if self._passage.arrival_latest:
            return _Span(arrival, self._passage.arrival_latest)
        # It is worked out from the last change of a section before it, and is as uncertain as that.
        changes = [
            e for e in self._scene.timeline.events if e.point.endswith(".occupied") and e.time <= arrival
        ]
        return _Span(arrival - (changes[-1].uncertainty if changes else 0), arrival)

    def _timed(
        self, name: Text, start: _Span | None, end: _Span | None, rule: tuple[str, str] | None = None
    ) -> Figure:
        language = self._language
        if rule and (check := self._check(*rule)):
            return Figure(
                name[language],
                words.measured_text(check, language),
                words.spread_text(check, language),
                words.limit_text(check, language),
                words.check_margin_text(check, language),
                check.verdict,
            )
        if not (start and end):
            return Figure(name[language], _NOT_RECORDED[language])
        low, high = max(0, end.earliest - start.latest) / SECOND, (end.latest - start.earliest) / SECOND
        figure = None if high - low > _WIDEST_FIGURE_S else (low + high) / 2
        check = Check(rule="", verdict="ok", measured=figure, low=low, high=high)
        return Figure(
            name[language], words.measured_text(check, language), words.spread_text(check, language)
        )

    def _speed(self) -> Figure:
        language, check = self._language, self._check("overspeed", "")
        speeds = self._approach.speeds if self._approach else ""
        against = _PERMITTED.format(speeds=figures_text(speeds)) if speeds else Text("", "")
        if check is None:
            return Figure(
                _SPEED[language], words.speed_text(self._passage, language), against=against[language]
            )
        if self._approach and check.limit:
            limit = quantity(check.as_shown().limit, check.unit, language)
            against = _TOLERATED.format(permitted=against, limit=limit)
        return Figure(
            _SPEED[language],
            words.measured_text(check, language),
            words.spread_text(check, language),
            against[language],
            words.check_margin_text(check, language),
            check.verdict,
        )

    def _check(self, rule: str, detail: str) -> Check | None:
        return next(
            (each for each in self._passage.checks if (each.rule, each.detail) == (rule, detail)), None
        )

    def _held(self, point: str) -> list[tuple[Event, Event | None]]:
        """The events that begin and end each time that the contact was 1, with its bounces left out."""
        timeline, bounce = self._scene.timeline, self._scene.site.contact(point).debounce_ms * MILLISECOND
        held: list[tuple[Event, Event | None]] = []
        for event in (*timeline.initial.values(), *timeline.events):
            if event.point != point:
                continue
            begun, end = held[-1] if held else (event, event)
            if not event.value and end is None:
                held[-1] = (begun, event)
            elif event.value and held and end and end.value == 0 and event.time - end.time <= bounce:
                held[-1] = (begun, None)
            elif event.value and end:
                held.append((event, None))
        return [(begun, end) for begun, end in held if not end or end.time - begun.time > bounce]

    def _held_at(self, point: str, time: int) -> tuple[Event | None, Event | None]:
        """The start and end of the contact's time at 1 that covers `time`. If none does, the next one in the
        passage, or else the last."""
        passage = self._passage
        during = [
            (begun, end)
            for begun, end in self._held(point)
            if (end is None or end.time > passage.start) and (not passage.end or begun.time <= passage.end)
        ]
        current = (each for each in during if each[1] is None or each[1].time >= time)
        return next(current, during[-1] if during else (None, None))

    def _clock(self, event: Event | None) -> str:
        if event is None or self._span(event) is None:
            return UNKNOWN
        return clock_text(event.time, self._scene.site.zone, self._language, decimals_of([event.time]))

    def _span(self, event: Event | None) -> _Span | None:
        """None for a first value or a loss of data, since nobody saw a change then."""
        if event is None or event.baseline or event.value is None:
            return None
        contact = self._scene.site.contact(event.point)
        least, most = map(to_ns, contact.lag_s if event.value else contact.lag_off_s)
        return _Span(event.time - event.uncertainty - most, event.time - least)
