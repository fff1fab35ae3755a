"""What a crossing's inputs do in its normal passages, and where one passage departs from that.

Nothing here is a verdict, and the analysis never reads it.
"""
