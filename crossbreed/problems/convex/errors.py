"""The three ways in which a convex body can leave a walk with nothing to do."""

from crossbreed.errors import InputError


class InfeasibleError(InputError):
    """No point satisfies the constraints."""


class UnboundedError(InputError):
    """The objective improves without end, or a body that must be bounded is not."""


class EmptyInteriorError(InputError):
    """The body is flat in a way that removing linear equalities does not mend."""
