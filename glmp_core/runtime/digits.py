"""Tells the user when the default absolute gap has left few digits of the optimum proved."""

FEW_DIGITS = 1e-3
ZERO = 1e-10  # of the objective's unit: what rounding leaves of an optimum of zero


def few_digits(objective: float, bound: float, gap_rel: float, unit: float) -> list[str]:
    size = abs(objective)
    if size <= ZERO * unit or abs(objective - bound) <= max(FEW_DIGITS, gap_rel) * size:
        return []
    return [
        f"only the absolute gap closed this solve: the optimum lies between {objective:.6g} and "
        f"{bound:.6g}; for more digits, set gap_abs to {size * 1e-6:.0e}"
    ]
