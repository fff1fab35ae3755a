"""The seeded part of `python -m tests.habits.planting`."""

from collections import Counter

from tests.habits.planting import score


def test_the_planted_relay_is_named_and_lawful_trains_are_left_alone():
    tally = Counter()
    for kind, condition in (("barriers", "bounce"), ("two-tracks", "polling"), ("older", "seconds")):
        tally.update(score(kind, condition, seed=1, episodes=100))

    assert tally["planted"] == 30
    assert tally["named"] >= 0.95 * tally["planted"]
    assert tally["shown"] <= 0.01 * tally["lawful"]
    assert tally["compared"] > 0.6 * tally["lawful"]
