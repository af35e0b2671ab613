"""When a bound counts as met."""

# Sums in double precision differ by up to about this share with the order of their terms. Any
# more, and small scores beside large ones would pass for rounding.
ROUNDING = 1e-12


def proves(bound: float | None, objective: float) -> bool:
    """Whether the bounds have met, up to rounding."""
    return bound is not None and bound - objective <= ROUNDING * abs(bound)
