import random
from itertools import combinations, permutations

import pytest

from pzsdiag.trends.drift import TO_KEEP, TO_RAISE, _orders_by_disorder, find_drift
from pzsdiag.trends.figures import figure_of
from tests.support import noise
from tests.support.noise import drift_in


def slowing(days, start=7.0, per_day=0.1, scatter=0.03):
    chance = random.Random(1)
    return [start + per_day * day + chance.gauss(0, scatter) for day in range(days)]


def test_a_drift_gives_the_day_on_which_it_meets_the_limit():
    line = drift_in("lowering", 10, slowing(14))

    assert line.slope == pytest.approx(0.1, abs=0.01)
    assert line.day_of(10) == pytest.approx(30, abs=1.5)


def test_a_falling_voltage_drifts_toward_its_lower_limit():
    line = drift_in("battery", 21.6, slowing(20, start=27, per_day=-0.1))

    assert line.day_of(21.6) == pytest.approx(54, abs=3)


def test_outliers_neither_hide_a_drift_nor_move_its_date():
    values = slowing(28)
    values[9], values[20] = 30, 1

    assert drift_in("lowering", 10, values).day_of(10) == pytest.approx(30, abs=1.5)


def test_days_without_trains_still_count_as_time():
    weekly = [(7 * week, 7 + 0.14 * week) for week in range(16)]

    line = find_drift(weekly, 10, rising=True, least_change=0.4, strictness=TO_RAISE)

    assert line.day_of(10) == pytest.approx(150)


@pytest.mark.parametrize(
    "values",
    [
        pytest.param(slowing(9), id="too few days"),
        pytest.param([9.5] * 60, id="constant"),
        pytest.param([9.5] * 59 + [30], id="one outlier"),
        pytest.param([7] * 30 + [9.8] * 30, id="a step"),
        pytest.param(slowing(20, start=9.9, per_day=-0.1), id="getting better"),
        pytest.param(slowing(60, start=5, per_day=0.01), id="the limit is a year away"),
        pytest.param(slowing(14, start=9.7, per_day=0.01, scatter=0), id="too small to matter"),
    ],
)
def test_this_is_no_drift(values):
    assert drift_in("lowering", 10, values) is None


def test_a_reported_drift_outlasts_a_few_odd_days():
    values = slowing(10)
    values[6], values[8] = values[8], values[6]

    assert drift_in("lowering", 10, values) is None
    assert drift_in("lowering", 10, values, TO_KEEP)


def test_a_reported_drift_ends_two_days_after_a_repair():
    assert drift_in("lowering", 10, [*slowing(25), 7], TO_KEEP)
    assert drift_in("lowering", 10, [*slowing(25), 7, 7], TO_KEEP) is None


@pytest.mark.parametrize("kind", noise.NOISES)
def test_noise_raises_no_alarm(kind):
    assert noise.false_alarms(kind, 300) == 0


@pytest.mark.parametrize("per_day", [0.05, 0.1])
def test_a_slowing_barrier_is_reported_with_time_for_a_visit(per_day):
    assert min(noise.days_of_notice(random.Random(seed), per_day, 0.1) for seed in range(20)) >= 7


def test_the_rank_tests_distribution_agrees_with_counting():
    counted = [0] * 16
    for order in permutations(range(6)):
        counted[sum(a > b for a, b in combinations(order, 2))] += 1

    assert _orders_by_disorder(6) == counted


@pytest.mark.parametrize("values", [[7], [6, 8], [6, 7, 60], [0, 6.5, 7.5, 7, 60]])
def test_a_days_typical_value_ignores_its_odd_trains(values):
    assert figure_of(1, values)[1:] == (len(values), min(values), 7, max(values))
