#include "relaxation/violations.hpp"

namespace glmp {
namespace {

constexpr double PENALTY_SHARE = 0.3, LEARNING_RATE = 0.2, LEAST_DUAL = 1e-9;

}  // namespace

Violations::Violations(const Fields& given, const Problem& problem, const Monomials& monomials)
    : problem_(problem),
      monomials_(monomials),
      per_width_(given.floats("per_width", problem.size())),
      log_duals_(problem.row_count(), NAN) {
  for (int row = 1; row < problem.row_count(); ++row) {
    if (problem.is_nonlinear_row[row] != 0) nonlinear_rows_.push_back(row);
  }
}

void Violations::score(const Floats& point, const Floats& weights, const Floats& misses,
                       Floats& scores) {
  scores.assign(misses.size(), 0.0);
  for (int t = 0; t < length(problem_.products); ++t) {
    const Product& term = problem_.products[t];
    scores[monomials_.of_term[t]] += weights[term.row] * term.coefficient;
  }
  for (int k = 0; k < length(scores); ++k) scores[k] = std::max(0.0, scores[k] * misses[k]);
  if (!nonlinear_rows_.empty()) problem_.functions(point, functions_);
  for (const int row : nonlinear_rows_) {
    if (std::abs(weights[row]) > LEAST_DUAL) {
      const double now = std::log(std::abs(weights[row]));
      double& mean = log_duals_[row];
      mean = std::isnan(mean) ? now : mean + LEARNING_RATE * (now - mean);
    }
    add_penalty(row, point, misses, scores);
  }
}

// The row's priced violation, shared between the products that miss in its direction.
void Violations::add_penalty(int row, const Floats& point, const Floats& misses,
                             Floats& scores) const {
  const double outside = problem_.outside(row, functions_[row]);
  if (outside == 0) return;
  const auto part = [&](int t) {
    const double miss = problem_.products[t].coefficient * misses[monomials_.of_term[t]];
    return std::max(0.0, outside > 0 ? miss : -miss);
  };
  const int first = problem_.product_starts[row], end = problem_.product_starts[row + 1];
  double size = 1e-300, price = std::exp(log_duals_[row]);
  for (int t = first; t < end; ++t) size += part(t);
  if (std::isnan(price)) {  // no dual yet: go by the sizes of the objective and the row
    const double objective = problem_.magnitude(0, point);
    price = (objective > 0 ? objective : 1) / (problem_.magnitude(row, point) + size + 1);
  }
  const double rate = PENALTY_SHARE * price * std::min(std::abs(outside) / size, 1.0);
  for (int t = first; t < end; ++t) scores[monomials_.of_term[t]] += rate * part(t);
}

void Violations::share_out(const Floats& scores, const Box& bounds, Floats& by_variable) const {
  const auto width = [&](int j) { return std::min(bounds[j].width(), 1e30) * per_width_[j]; };
  for (int k = 0; k < monomials_.count(); ++k) {
    if (!(scores[k] > 0)) continue;
    const int left = monomials_.left[k], right = monomials_.right[k];
    const double share = scores[k] * (width(left) / (width(left) + width(right) + 1e-300));
    by_variable[left] += share;
    by_variable[right] += scores[k] - share;
  }
}

}  // namespace glmp
