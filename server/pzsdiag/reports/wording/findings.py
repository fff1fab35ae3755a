"""What must be said beside a finding so that nobody misreads it: when it came, and whose limit it broke."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from pzsdiag.alarms.titles import title_of
from pzsdiag.analysis.catalogue import RULES
from pzsdiag.analysis.results import Finding, Passage, Results
from pzsdiag.analysis.rule import Stage
from pzsdiag.core.text import Text, joined_texts
from pzsdiag.core.times import MINUTE, SECOND
from pzsdiag.design.limits import limits_of
from pzsdiag.reports.wording.passages import WARNING_RULES, is_after_arrival
from pzsdiag.reports.wording.quantities import duration_words
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site

DEFAULT_LIMITS = {
    "overspeed": "overspeed_percent",
    "late-end": "late_end_s",
    "long-warning": "long_warning_s",
    "warning-without-train": "call_window_s",
    "false-positive-signal": "relay_follow_s",
    "false-indicator": "relay_follow_s",
    "route-switch": "relay_follow_s",
    "slow-barrier lowering": "lowering_s",
    "slow-barrier raising": "raising_s",
    "lamp-out": "late_logging_s",
    "contradiction": "contradiction_s",
    "axle-mismatch": "axle_mismatch_s",
    "mains-lost": "battery_h",
    "battery-low": "battery_low_v",
    "door-open": "card_window_s",
    "temperature low": "temperature_min_c",
    "temperature high": "temperature_max_c",
    "chatter": "chatter_changes",
    "no-traffic": "no_traffic_h",
    "switched-out": "switched_out_s",
}
"""The key of a crossing's `limits` that sets a rule's limit, for the rules that otherwise use a default."""

# These judge the run up to the road, and are dated at its end.
_OF_THE_APPROACH = (*WARNING_RULES, "overspeed")
# The guard waits for one relay to follow another, so it dates a dark arrival a little late.
_GUARD_RULE, _GUARD_DELAY = "road-unprotected", 2 * SECOND
# The arrival is worked out from a section's edge, and a recorder may keep only whole seconds.
_AROUND_ARRIVAL = 2 * SECOND
# What fails this soon after a train may be its doing.
_AFTERMATH = 5 * MINUTE

_AFTER = Text("{time} after the arrival", "{time} po příjezdu vlaku")
_JUST_AFTER = Text("just after the arrival", "těsně po příjezdu vlaku")
_PERHAPS_AFTER = Text("perhaps after the arrival", "možná až po příjezdu vlaku")
_DEFAULT = Text(
    "This limit is only pzsdiag's default, not a design value; the crossing's limits.{key} sets it.",
    "Tato mez je jen výchozí hodnota pzsdiag, ne hodnota z projektu; u přejezdu ji určuje limits.{key}.",
)
_DEFAULT_REACTION = Text(
    "The reaction time of {tr} s in this limit is only pzsdiag's default; the crossing's design.tr sets it.",
    "Doba reakce {tr} s v této mezi je jen výchozí hodnota pzsdiag; u přejezdu ji určuje design.tr.",
)
_NEVER_CAME = Text("Warning did not start", "Výstraha nezačala")
_DEFERRAL = Text(
    "This approach defers its warning by {tzvs} s, so check that timer too.",
    "V tomto směru je výstraha odložena o {tzvs} s, proto zkontrolujte i časový obvod odložení.",
)


def arrival_mark(finding: Finding, passage: Passage) -> Text | None:
    """Whatever came once the train was on the road may be a collision's own damage."""
    if passage.arrival is None or finding.rule in _OF_THE_APPROACH:
        return None
    if is_after_arrival(finding.time - (_GUARD_DELAY if finding.rule == _GUARD_RULE else 0), passage):
        # Taken from the times as they are written, so that the reader's own subtraction agrees.
        since = (finding.time // SECOND - (passage.arrival_latest or passage.arrival) // SECOND) * SECOND
        return _AFTER.format(time=duration_words(since)) if since else _JUST_AFTER
    may_be_damage = _stage(finding) in (Stage.EQUIPMENT, Stage.CONTROL, Stage.UNRELATED)
    return _PERHAPS_AFTER if may_be_damage and finding.time > passage.arrival - _AROUND_ARRIVAL else None


@dataclass(frozen=True, slots=True)
class FindingNotes:
    title: Text
    after_arrival: Text | None
    default_limit: Text | None


class FindingList:
    """Words for findings in a list of their own, where their trains do not stand beside them."""

    def __init__(self, results: Results) -> None:
        self._of_passage: dict[str | None, list[Finding]] = {}
        for finding in results.findings:
            if finding.passage:
                self._of_passage.setdefault(finding.passage, []).append(finding)
        self._by_id: dict[str | None, Passage] = {}
        self._by_crossing: dict[str, list[Passage]] = {}
        for passage in sorted(results.passages, key=_arrival):
            self._by_id[passage.id] = passage
            if passage.arrival:
                self._by_crossing.setdefault(passage.crossing, []).append(passage)

    def notes(self, finding: Finding, site: Site) -> FindingNotes:
        title = title_for(finding, self._of_passage.get(finding.passage, ()))
        return FindingNotes(title, self.mark(finding), default_limit_note(finding, site))

    def mark(self, finding: Finding) -> Text | None:
        passage = self._by_id.get(finding.passage) or self._just_before(finding)
        return arrival_mark(finding, passage) if passage else None

    def _just_before(self, finding: Finding) -> Passage | None:
        for crossing in finding.crossings:
            trains = self._by_crossing.get(crossing, [])
            place = bisect_right(trains, finding.time, key=_arrival)
            if place and finding.time - _arrival(trains[place - 1]) < _AFTERMATH:
                return trains[place - 1]
        return None


def _arrival(passage: Passage) -> int:
    return passage.arrival or 0


def likely_cause(findings: Sequence[Finding], passage: Passage) -> Finding | None:
    """The violation before the arrival that is earliest in the chain, if it can explain the gravest one."""
    violations = [each for each in findings if each.verdict == "violation" and _stage(each) < Stage.UNRELATED]
    for cause in sorted(violations, key=_stage):
        later = [
            each for each in violations if _stage(each) > _stage(cause) and each.time >= cause.time - SECOND
        ]
        if not later or arrival_mark(cause, passage) or (cause.ended or passage.start) < passage.start:
            continue
        # "The warning did not start" only repeats the symptom, and is no cause.
        if never_came(cause, findings):
            continue
        effect = min(later, key=lambda each: each.priority)
        if _stage(cause) == Stage.EQUIPMENT or _keeps_road_closed(cause) == _keeps_road_closed(effect):
            return cause
    return None


def never_came(finding: Finding, findings: Sequence[Finding]) -> bool:
    """Whether this is about a warning that did not start at all. `findings` are those of its passage."""
    rules = {each.rule for each in findings if each.verdict == "violation"}
    return finding.rule == "late-warning" and "no-warning" in rules and "early-end" not in rules


def title_for(finding: Finding, findings: Sequence[Finding]) -> Text:
    return _NEVER_CAME if never_came(finding, findings) else title_of(finding.rule)


def default_limit_note(finding: Finding, site: Site) -> Text | None:
    """Says so where the limit comes neither from the design nor from the site."""
    crossings = [site.crossings[each] for each in finding.crossings if each in site.crossings]
    if finding.limit is None or finding.verdict != "violation":
        return None
    if finding.rule == "late-warning" and crossings and _has_default_reaction(crossings[0]):
        return _DEFAULT_REACTION.format(tr=crossings[0].design.tr)
    key = DEFAULT_LIMITS.get(f"{finding.rule} {_variant(finding)}".strip())
    if key is None or any(_states(crossing, key) for crossing in crossings):
        return None
    return _DEFAULT.format(key=key)


def advice_for(finding: Finding, passage: Passage | None, site: Site) -> Text | None:
    """The rule's own advice, and a deferral timer only where the train's approach has one."""
    rule = RULES.get(finding.rule)
    if rule is None:
        return None
    if (
        finding.rule in ("late-warning", "short-warning")
        and passage
        and (crossing := site.crossings.get(passage.crossing))
    ):
        for approach in crossing.approach:
            if approach.id == passage.approach and approach.tzvs:
                return joined_texts([rule.advice, _DEFERRAL.format(tzvs=approach.tzvs)], " ")
    return rule.advice


def _stage(finding: Finding) -> Stage:
    return RULES[finding.rule].stage if finding.rule in RULES else Stage.UNRELATED


def _keeps_road_closed(finding: Finding) -> bool:
    """Such a fault cannot explain a road that was open too soon, nor the other way round."""
    return finding.rule in ("late-end", "long-warning") or _variant(finding) == "raising"


def _variant(finding: Finding) -> str:
    """Which of its two limits a finding broke."""
    if finding.rule == "temperature":
        return "high" if (finding.measured or 0) > (finding.limit or 0) else "low"
    return finding.detail.rpartition(" ")[2] if finding.rule == "slow-barrier" else ""


def _states(crossing: Crossing, key: str) -> bool:
    design = limits_of(crossing)
    designed = {"lowering_s": design.tu, "long_warning_s": design.tks, "battery_h": crossing.design.battery}
    return key in crossing.limits or bool(designed.get(key))


def _has_default_reaction(crossing: Crossing) -> bool:
    is_set = crossing.limits.keys() & {"reaction_s", "warning_delay_s"}
    return "design" not in crossing.model_fields_set and not is_set
