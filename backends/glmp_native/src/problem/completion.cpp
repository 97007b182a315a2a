#include "problem/completion.hpp"

namespace glmp {

Completion::Completion(const Fields& definitions, const Problem& problem) : problem_(problem) {
  const Ints rows = definitions.indices("row", problem.row_count());
  const Ints variables = definitions.indices("variable", problem.size(), length(rows));
  const Ints senses = definitions.indices("sense", 2, length(rows), -1);
  const FixedMatrix& linear = problem.linear;
  for (int k = 0; k < length(rows); ++k) {
    double pivot = 0;
    for (int e = linear.starts[rows[k]]; e < linear.starts[rows[k] + 1]; ++e) {
      if (linear.pattern.columns[e] == variables[k]) pivot = linear.values[e];
    }
    definitions_.push_back({variables[k], rows[k], senses[k], pivot});
  }
  std::stable_sort(
      definitions_.begin(), definitions_.end(),
      [](const Definition& a, const Definition& b) { return a.variable < b.variable; });
}

bool Completion::sweep(Floats& x) const {
  bool has_moved = false;
  for (auto next = definitions_.begin(); next != definitions_.end();) {
    const int j = next->variable, sense = next->sense;
    double farthest = -INF;
    for (; next != definitions_.end() && next->variable == j; ++next) {
      farthest = std::max(farthest, sense * step(*next, x));
    }
    const double moved = problem_.bounds[j].nearest(x[j] + sense * finite_or(farthest, 0));
    has_moved = has_moved || std::abs(moved - x[j]) > 1e-14 * std::abs(x[j]);
    x[j] = moved;
  }
  return has_moved;
}

double Completion::step(const Definition& definition, const Floats& x) const {
  const int row = definition.row;
  double pivot = definition.pivot;
  // A ratio's row, t d = u, has d for its pivot.
  for (int t = problem_.product_starts[row]; t < problem_.product_starts[row + 1]; ++t) {
    const Product& term = problem_.products[t];
    if (term.left == definition.variable) pivot += term.coefficient * x[term.right];
    if (term.right == definition.variable) pivot += term.coefficient * x[term.left];
  }
  const auto [lower, upper] = problem_.sides[row];
  return (finite_or(lower, upper) - problem_.function(row, x)) / pivot;
}

}  // namespace glmp
