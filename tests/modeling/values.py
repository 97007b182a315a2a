from glmp_core import Model
from glmp_core.modeling.evaluation import evaluate


class Sample(Model):
    """A model whose variables have the values 1, 2, 3, ... in their order."""

    def value(self, thing):
        return evaluate(self, thing, [index + 1.0 for index in range(len(self.variables))])


def sides(rows):
    return [(row.lower, row.upper) for row in rows]
