"""How a train's passage begins and ends: it turns toward the road, is announced, arrives and is gone."""

from pzsdiag.analysis.facts import copy_with
from pzsdiag.analysis.moments import NEVER, Moment, is_open, later
from pzsdiag.analysis.results import Movement
from pzsdiag.analysis.rule import stable_id
from pzsdiag.analysis.tracking.constants import LONGEST_PASSAGE, QUICK_RETURN, STOP_IN_THE_DARK
from pzsdiag.analysis.tracking.phases import Move, Phase
from pzsdiag.analysis.tracking.readings import (
    Ending,
    Loss,
    Run,
    Surroundings,
    TrackedTrain,
    TrackReading,
    Trains,
)
from pzsdiag.analysis.tracking.ways import Way


def ended(run: Run, ending: Ending, gone: Moment, time: int | None = None) -> Run:
    return copy_with(run, ending=ending, gone=gone, ended=gone.latest if time is None else time)


def out_of_sight(run: Run, time: int) -> Run:
    """End a run without knowing what became of its train."""
    blind = min(run.blind, time)
    return ended(copy_with(run, blind=blind), Ending.UNSEEN, Moment(blind, NEVER), time)


def heading(train: TrackedTrain, sign: int, moment: Moment, around: Surroundings) -> TrackedTrain:
    """The train as it must be to move this way."""
    if train.sign == sign:
        return train
    run, turns = train.run, train.sign != 0
    if turns:
        # A section that has dropped out under it stays so, whichever way it heads.
        lost = {name: at for name, at in train.left.items() if train.dropped and name in train.held}
        train = copy_with(train.holding(train.held, lost), entered={}, plain=False)
    if run and train.phase is Phase.ON_ROAD:
        return copy_with(train, sign=sign, run=copy_with(run, reversed=sign != run.way.sign))
    if train.phase is Phase.LOST:
        train = train.after(Move.REAPPEAR)
    inward = around.plan.reached[sign].isdisjoint(train.held)
    if any(name in train.held for name in around.plan.inside.values()):
        # Its section lies on both sides of the road, so only its past tells on which side it is.
        inward = train.phase is Phase.LEAVING
    train = copy_with(train.after(Move.HEAD_IN if inward else Move.HEAD_OUT), sign=sign)
    if not run or run.ending:
        return train
    if inward and run.way.sign == sign:
        return train.after(Move.ANNOUNCE)
    run = ended(run, Ending.BACKED_OUT, moment) if turns else out_of_sight(run, moment.latest)
    return copy_with(train, run=run, route=None)


def announced(reading: TrackReading, cause: Moment, around: Surroundings) -> TrackReading:
    """Open a run for each train to which an approach applies now."""
    trains = reading.trains
    if not trains:
        return reading
    for way in around.plan.ways:
        if not way.approach:
            continue
        if not way.routes:
            while next_trains := _with_nearest_announced(trains, way, None, cause, around):
                trains = next_trains
        elif not around.locked_routes.isdisjoint(way.routes) and (route := _free_route(way, trains, around)):
            trains = _with_nearest_announced(trains, way, route, cause, around) or trains
    return reading if trains is reading.trains else TrackReading(trains, reading.unusual)


def _with_nearest_announced(
    trains: Trains, way: Way, route: str | None, cause: Moment, around: Surroundings
) -> Trains | None:
    """Of the trains to which the approach applies, the one that is nearest to the road comes first."""
    place, index = -1, 0
    for at, train in enumerate(trains):
        if train.held and (own := _place_in(way, train, route, around)) > place:
            place, index = own, at
    if place < 0:
        return None
    train = _announce(trains, trains[index], way, place, route, cause, around)
    return _with_return_joined((*trains[:index], train, *trains[index + 1 :]), index)


def _with_return_joined(trains: Trains, index: int) -> Trains:
    """Whether a train that has just vanished was lost or backed out, this is the same one."""
    train, run = trains[index], trains[index].run
    for other in trains:
        first = other.run
        if not (run and first and first.ending is Ending.VANISHED and other.phase is Phase.GONE):
            continue
        if first.way is run.way and run.opened - first.gaps[-1].lost.latest <= QUICK_RETURN:
            gap = copy_with(first.gaps[-1], found=Moment(run.opened, run.opened), kind=Loss.UNPROVED)
            joined = copy_with(run, id=first.id, opened=first.opened, gaps=(*first.gaps[:-1], gap))
            train = copy_with(train, run=joined, past=(*other.past, *train.past))
            return tuple(
                train if at == index else each for at, each in enumerate(trains) if each is not other
            )
    return trains


def _free_route(way: Way, trains: Trains, around: Surroundings) -> str | None:
    for route in way.routes:
        if route in around.locked_routes:
            locking = (route, around.since[f"{route}.locked"].latest)
            if not any(
                each.route == locking or (each.open_run and each.open_run.route == route) for each in trains
            ):
                return route
    return None


def _place_in(way: Way, train: TrackedTrain, route: str | None, around: Surroundings) -> int:
    """Where the train's head is in the approach; -1 if the approach does not apply to it."""
    waits = train.phase is Phase.WAITING and train.sign == way.sign
    if not (waits or (route and train.phase in (Phase.STANDING, Phase.LEAVING))) or train.open_run:
        return -1
    head = train.held[-1 if way.sign > 0 else 0]
    if head not in way.sections[:-1] or not around.plan.reached[way.sign].isdisjoint(train.held):
        return -1
    place = way.sections.index(head)
    if route and train.phase is Phase.LEAVING:
        # A route turns a train round on a station track, or when it shunts; on the line it is going away.
        turns = around.plan.site.routes[route].kind == "shunt" or head in around.plan.station_tracks
        if not turns or place != way.last_before_signal:
            return -1
    return place if _leads_to_road(way, place, around) else -1


def _leads_to_road(way: Way, place: int, around: Surroundings) -> bool:
    return not way.switches or all(
        around.contacts.get(point) for point, last in way.switches if place <= last
    )


def _announce(
    trains: Trains,
    train: TrackedTrain,
    way: Way,
    place: int,
    route: str | None,
    cause: Moment,
    around: Surroundings,
) -> TrackedTrain:
    plan, time = around.plan, cause.latest
    own = [
        name
        for at, name in enumerate(way.sections[: place + 1])
        if name in train.held and _leads_to_road(way, at, around)
    ]
    # A train that was found on the line may be going away, and the route may be for the next one.
    unsure = train.phase is Phase.STANDING and (
        place != way.last_before_signal or plan.site.routes[route or ""].onto_track
    )
    turned = not train.plain or train.sign != way.sign
    train = heading(train, way.sign, cause, around)
    called = train.entered.get(own[0], train.entered.get(own[-1]))
    if route:
        locked = around.since[f"{route}.locked"]
        called = later(called, locked) if called else locked
        train = copy_with(train, route=(route, locked.latest))
    if called and way.switches:
        called = later(called, cause)
    unknown = unsure or not around.unknown.isdisjoint(way.sections) or (called and is_open(called.earliest))
    run = Run(
        id=_identity(trains, time, around),
        opened=time,
        movement="train",
        way=way,
        terms=_terms(way, around),
        called=called,
        entered={name: train.entered[name] for name in own if name in train.entered},
        left={},
        route=route,
        passed_signal=Moment(time, time) if place > way.last_before_signal else None,
        blind=time if unknown else NEVER,
        outage=bool(unknown) or _may_have_been_between(way, time, around),
    )
    return _with_run(train, run, plain=bool(route) or not turned)


def _may_have_been_between(way: Way, time: int, around: Surroundings) -> bool:
    """Soon after an outage, a treadle's pulse may be that of a train which was on its way out."""
    dark = around.plan.dark
    return (
        way.sections[0] in around.plan.treadles
        and time - around.watched_since < max(dark.values(), default=0) - STOP_IN_THE_DARK
    )


def _terms(way: Way, around: Surroundings) -> Way:
    return way.call_on if way.call_on and around.contacts.get(f"{way.signal}.call_on") else way


def _identity(trains: Trains, time: int, around: Surroundings) -> str:
    """Trains on two tracks may be seen in one read."""
    earlier = [run.opened for run in TrackReading(trains).runs].count(time)
    return stable_id(around.plan.crossing.id, time, earlier)


def _with_run(train: TrackedTrain, run: Run, plain: bool) -> TrackedTrain:
    past = (*train.past, train.run) if train.run else train.past
    return copy_with(
        train.after(Move.ANNOUNCE), run=run, past=past, plain=plain, due=run.opened + LONGEST_PASSAGE
    )


def unannounced(
    trains: Trains, train: TrackedTrain, section: str, moment: Moment, around: Surroundings
) -> TrackedTrain:
    """Open a run for a train that reaches the road, or a shunting section, with none."""
    plan, arrives = around.plan, section in around.plan.reached[train.sign]
    ways = ways_through(train, section, around)
    came_in_approach = any(name in ways[0].sections[:-1] for name in train.held)
    movement, way, route = _movement(trains, ways, section, around)
    if not (arrives or movement == "unrouted"):
        return train
    shunting = section in plan.crossing.shunting_sections
    called = None
    if movement == "unrouted":
        called = moment if shunting else None
    elif not came_in_approach:
        movement = "unannounced"
    elif movement == "train":
        # A train that comes back needs its warning at once. One that was there all along needed it earlier.
        called = (
            moment if train.entered.keys() == {section} and not train.plain else Moment(-NEVER, moment.latest)
        )
    run = Run(
        id=_identity(trains, moment.latest, around),
        opened=moment.latest,
        movement=movement,
        way=way,
        terms=_terms(way, around) if route else way,
        called=called,
        entered=train.entered,
        left=train.left,
        route=route,
        passed_signal=moment,
        outage=bool(around.unknown),
        routes_unknown=shunting and movement == "unannounced" and _routes_unknown(ways, section, around),
    )
    return _with_run(train, run, plain=False)


def ways_through(train: TrackedTrain, section: str, around: Surroundings) -> list[Way]:
    """The ways that fit best where the train is, the one with the shortest run to the road first."""
    ways = [way for way in around.plan.ways if way.sign == train.sign]

    def fit(way: Way) -> tuple[bool, int]:
        leads_on = section in way.sections or section in around.plan.steps(way.arrival, way.sign, frozenset())
        return leads_on, sum(name in way.sections for name in train.held)

    best = max(map(fit, ways))
    return sorted((way for way in ways if fit(way) == best), key=lambda way: way.lead)


def _movement(
    trains: Trains, ways: list[Way], section: str, around: Surroundings
) -> tuple[Movement, Way, str | None]:
    for way in ways:
        if way.approach and (route := _free_route(way, trains, around)):
            return "train", way, route
    if open_line := next((way for way in ways if way.approach and not way.routes), None):
        return "train", open_line, None
    plan = around.plan
    states = [
        around.locked(route) for route in _routes_into(section, around) if route not in plan.calling_routes
    ]
    needs_route = ways[0].routes or section in plan.crossing.shunting_sections
    if needs_route and not any(states) and not _routes_unknown(ways, section, around):
        return "unrouted", ways[0], None
    return "unannounced", ways[-1], None


def _routes_into(section: str, around: Surroundings) -> set[str]:
    plan = around.plan
    over = {route for step, routes in plan.routes.items() if step[1] == section for route in routes}
    return over | {route for way in plan.ways if section in way.sections for route in way.routes}


def _routes_unknown(ways: list[Way], section: str, around: Surroundings) -> bool:
    """A route that the train may have had is out of sight, or is not recorded at all."""
    own = {route for way in ways for route in way.routes}
    routes = [
        each for each in _routes_into(section, around) if each in own or f"{each}.locked" in around.contacts
    ]
    return None in map(around.locked, routes)
