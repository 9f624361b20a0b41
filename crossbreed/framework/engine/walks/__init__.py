"""Moving a candidate through a neighbourhood: the loops, run as they are or compiled."""
