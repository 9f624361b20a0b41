"""The metaheuristics, one a file."""
