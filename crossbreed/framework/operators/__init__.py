"""Selection, crossover, mutation and survival: the parts of a genetic algorithm."""
