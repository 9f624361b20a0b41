"""Runs all that pymoo, DEAP, geomstats and SciPy's ``minimize`` ship through our bridges.

A part *works* if it runs in some space, and every candidate is valid. It is *refused* if, in every
space, Crossbreed says why not before anything is evaluated. Any other end, in any space, is a
fault, and makes this script fail.
"""
