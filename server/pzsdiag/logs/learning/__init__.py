"""Finds a crossing's description in the behaviour of its recorded inputs. `learner` is the way in.

1. `inputs` reduces each input to its spells, and `causes` tells relays from what a train moves.
2. `warning` finds the warning, against which all else is timed.
3. `lines` finds the `tracks` over the road, where the `road` lies on each, and its `approaches`.
4. `booms`, `pairing` and `signs` place the booms' contacts, the white light and the annulment.
5. `doubts` holds the result against the whole log, and `writing` makes it a site file.

Any step may put `questions` to a person.
"""
