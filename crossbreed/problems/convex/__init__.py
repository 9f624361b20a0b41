"""Random walks over convex bodies: sampling, and linear optimisation by sampling."""

from crossbreed.problems.convex.bodies import Body, OracleBody
from crossbreed.problems.convex.errors import EmptyInteriorError, InfeasibleError, UnboundedError
from crossbreed.problems.convex.escapes import BilliardEscape, CenterEscape
from crossbreed.problems.convex.methods import CuttingPlane, KalaiVempala
from crossbreed.problems.convex.problem import LinearProgram
from crossbreed.problems.convex.reading import load_lp, load_sdp
from crossbreed.problems.convex.sampling import sample_body
from crossbreed.problems.convex.spectrahedron import Polytope, Spectrahedron
from crossbreed.problems.convex.walks import Billiard, HitAndRun

__all__ = [
    "Billiard",
    "BilliardEscape",
    "Body",
    "CenterEscape",
    "CuttingPlane",
    "EmptyInteriorError",
    "HitAndRun",
    "InfeasibleError",
    "KalaiVempala",
    "LinearProgram",
    "OracleBody",
    "Polytope",
    "Spectrahedron",
    "UnboundedError",
    "load_lp",
    "load_sdp",
    "sample_body",
]
