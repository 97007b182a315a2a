import runpy
from pathlib import Path

from pytest import approx


def test_the_example_meets_the_conditions_for_an_optimum(capsys):
    study = runpy.run_path(Path(__file__).parents[2] / "examples/pricing_study.py")
    teas, plan, space = study["teas"], study["plan"], study["space"]
    assert capsys.readouterr().out.startswith(f"optimal: profit {plan.profit.sum():.2f}")
    # A monopolist's price is halfway from the cost, with the shelf's rent, to where demand ends.
    cost = teas.cost + teas.width * teas.shelf.map(space.euros_per_cm)
    price = (cost + teas.buyers / teas.lost_per_euro) / 2
    assert plan.price.to_dict() == approx(price.to_dict(), rel=1e-3)
    assert (space.free * space.euros_per_cm).tolist() == approx([0, 0, 0], abs=1e-4)
    assert space.euros_per_cm.max() > 0
