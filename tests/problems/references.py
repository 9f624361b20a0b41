"""What answers are checked against: published tables, and enumeration."""

import csv
import itertools

import numpy as np


def rows(file):
    with file.open() as stream:
        return list(csv.DictReader(stream))


def brute_force(problem):
    return problem.evaluate(np.array(list(itertools.permutations(range(problem.encoding.n))))).min()
