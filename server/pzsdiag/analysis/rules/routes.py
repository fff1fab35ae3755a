"""The station's routes: what the interlocking table excludes, their switches, and the time to stop."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from pzsdiag.analysis.moments import Moment, Sight, Truth, every, is_open, no
from pzsdiag.analysis.rule import Outcome, Rule, Stage, doubted, duration, plain
from pzsdiag.analysis.tracking.ways import SWITCH_ROLES
from pzsdiag.analysis.watches.base import WatchScope, watching
from pzsdiag.analysis.watches.edge import EdgeWatch
from pzsdiag.analysis.watches.state import StateWatch
from pzsdiag.core.events import Event
from pzsdiag.core.text import Text
from pzsdiag.core.times import to_ns
from pzsdiag.site.model import Site
from pzsdiag.site.track import Route


def meet_on_track(site: Site, one: Route, other: Route) -> bool:
    """Opposing routes onto one station track, unless both are for shunting."""
    return (
        one.onto_track
        and other.onto_track
        and one.sections[-1] == other.sections[-1]
        and site.signals[one.signal].direction != site.signals[other.signal].direction
        and "train" in (one.kind, other.kind)
    )


def exclude(site: Site, one: Route, other: Route) -> bool:
    """The interlocking table excludes these pairs and no others."""
    switch_sections = {site.switches[name].section for name in (*one.switches, *other.switches)}
    return (
        any(other.switches.get(name, position) != position for name, position in one.switches.items())
        or not switch_sections.isdisjoint(set(one.sections) & set(other.sections))
        or meet_on_track(site, one, other)
    )


ROUTE_CONFLICT = Rule(
    id="route-conflict",
    priority=1,
    stage=Stage.UNRELATED,
    title=Text("Conflicting routes", "Současný závěr vyloučených cest"),
    fact=Text(
        "Routes {subject} and {detail} were locked together for {measured} s",
        "Cesty {subject} a {detail} byly {measured} s současně pod závěrem",
    ),
    overdue=Text(
        "Routes {subject} and {detail} are locked together",
        "Cesty {subject} a {detail} jsou současně pod závěrem",
    ),
    requirement=Text("the interlocking table excludes that", "závěrová tabulka to vylučuje"),
    advice=Text(
        "Stop movements over both routes. Check the locking relays, and how their contacts are mapped.",
        "Zastavte jízdy po obou cestách. Zkontrolujte závěrová relé a přiřazení jejich kontaktů.",
    ),
)


@watching("route", "locked")
def route_conflict(scope: WatchScope) -> Iterator[StateWatch]:
    site = scope.context.site
    route = site.routes[scope.owner]
    for other in scope.context.survey.routes_near(route):
        if route.id < other.id and exclude(site, route, other):
            yield StateWatch(
                rule=ROUTE_CONFLICT,
                context=scope.context,
                subject=route.id,
                detail=other.id,
                points=(scope.point, f"{other.id}.locked"),
                for_s=scope.limits.relay_follow_s,
            )


ROUTE_SWITCH = Rule(
    id="route-switch",
    priority=1,
    stage=Stage.UNRELATED,
    title=Text("Switch out of position", "Výhybka v nesprávné poloze"),
    fact=Text(
        "The signal of route {subject} was clear for {measured} s with switch {detail} out of position",
        "Návěstidlo cesty {subject} dovolovalo {measured} s jízdu, ačkoli výhybka {detail} nebyla ve "
        "správné poloze",
    ),
    overdue=Text(
        "The signal of route {subject} is clear with switch {detail} out of position",
        "Návěstidlo cesty {subject} dovoluje jízdu, ačkoli výhybka {detail} není ve správné poloze",
    ),
    requirement=Text(
        "it must return to stop within {limit} s", "návěstidlo musí do {limit} s přejít na Stůj"
    ),
    advice=Text(
        "Stop the movement. Check the switch, its detection, and the signal's dependence on it.",
        "Zastavte jízdu. Zkontrolujte výhybku, kontrolu její polohy a závislost návěstidla na ní.",
    ),
)


@dataclass(slots=True, eq=False, kw_only=True)
class _ClearOverSwitch(StateWatch):
    """A route stays its signal's for as long as the signal is clear, even if it has been released."""

    cleared_for_it: bool = field(init=False, default=False)

    def evaluate(self, time: int, events: list[Event]) -> Truth:
        locked, clear, in_position = self.readings.values()
        self.cleared_for_it = bool(clear and (locked or self.cleared_for_it))
        return every(self.cleared_for_it or locked, clear, no(in_position))


@watching("route", "locked")
def route_switch(scope: WatchScope) -> Iterator[StateWatch]:
    """A call-on is left out: it is what a dispatcher gives when a route cannot be proved."""
    route = scope.context.site.routes[scope.owner]
    aspect = f"{route.signal}.{'shunt' if route.kind == 'shunt' else 'proceed'}"
    for switch, position in route.switches.items():
        yield _ClearOverSwitch(
            rule=ROUTE_SWITCH,
            context=scope.context,
            subject=route.id,
            detail=switch,
            points=(scope.point, aspect, f"{switch}.{SWITCH_ROLES[position]}"),
            for_s=scope.limits.relay_follow_s,
        )


EARLY_RELEASE = Rule(
    id="early-release",
    priority=1,
    stage=Stage.UNRELATED,
    title=Text("Stopping time cut short", "Nedodržená doba na zastavení"),
    fact=Text(
        "Route {subject} was locked {measured} s after a train had entered the track by route {detail}",
        "Cesta {subject} byla zapevněna {measured} s po vjezdu vlaku na kolej cestou {detail}",
    ),
    requirement=Text("that train is given {limit} s to stop", "doba na zastavení je {limit} s"),
    advice=Text(
        "Check the timer that holds the exclusion of opposing routes.",
        "Zkontrolujte časový obvod, který drží výluku protisměrných cest.",
    ),
)


@watching("route", "locked")
def early_release(scope: WatchScope) -> Iterator[EdgeWatch]:
    site = scope.context.site
    route = site.routes[scope.owner]
    for arrival in scope.context.survey.routes_near(route):
        if arrival.stopping_s and meet_on_track(site, route, arrival):
            limit = arrival.stopping_s if scope.limits.stopping_s is None else scope.limits.stopping_s
            yield EdgeWatch(
                rule=EARLY_RELEASE,
                context=scope.context,
                subject=route.id,
                points=(scope.point, f"{arrival.id}.locked", f"{arrival.sections[-1]}.occupied"),
                judge=partial(_stopping_time, scope, arrival, limit),
                before_s=limit,
            )


def _stopping_time(
    scope: WatchScope, arrival: Route, limit: float, locked: Moment, sight: Sight
) -> Outcome | None:
    route, track = (
        scope.context.traces[each] for each in (f"{arrival.id}.locked", f"{arrival.sections[-1]}.occupied")
    )
    start = locked.earliest - to_ns(limit)
    if route.values(start, locked.latest, sight) == {False} or track.value_at(locked.latest) == 0:
        return None
    entered = next((each.start for each in track.stretches(True, locked.latest, sight)), None)
    if entered is None or entered.latest > locked.latest:
        return Outcome(plain(EARLY_RELEASE, "undetermined", limit, "min", arrival.id), locked.latest)
    check = duration(EARLY_RELEASE, entered, locked, "min", limit, arrival.id)
    if check.verdict == "ok" or is_open(entered.earliest):
        return Outcome(check, locked.latest)
    # A short train may release the route in the same read in which it enters the track.
    by_route = route.values(entered.earliest - to_ns(scope.limits.release_order_s), entered.latest, sight)
    if by_route == {False}:
        return None
    return Outcome(check if True in by_route else doubted(check), locked.latest)
