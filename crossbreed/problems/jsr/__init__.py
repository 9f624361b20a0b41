"""The joint spectral radius: the fastest growth of long products of some matrices."""

from crossbreed.problems.jsr.bounds import BOUNDS, upper_bound
from crossbreed.problems.jsr.bounds.estimates import ESTIMATES, estimate
from crossbreed.problems.jsr.builders import capacity_set, daubechies_set, deadline_miss_set
from crossbreed.problems.jsr.certificate import Certificate
from crossbreed.problems.jsr.certification import Interval
from crossbreed.problems.jsr.problem import ProductGrowth
from crossbreed.problems.jsr.reading import read_matrices
from crossbreed.problems.jsr.search import NormBeam, Realign
from crossbreed.problems.jsr.solving import JointSpectralRadius, joint_spectral_radius
from crossbreed.problems.jsr.subradius import Subradius, joint_spectral_subradius
from crossbreed.problems.jsr.verification import verify
from crossbreed.problems.jsr.widening import Widening

__all__ = [
    "BOUNDS",
    "ESTIMATES",
    "Certificate",
    "Interval",
    "JointSpectralRadius",
    "NormBeam",
    "ProductGrowth",
    "Realign",
    "Subradius",
    "Widening",
    "capacity_set",
    "daubechies_set",
    "deadline_miss_set",
    "estimate",
    "joint_spectral_radius",
    "joint_spectral_subradius",
    "read_matrices",
    "upper_bound",
    "verify",
]
