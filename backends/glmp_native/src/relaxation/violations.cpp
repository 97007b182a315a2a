#include "relaxation/violations.hpp"

namespace glmp {
namespace {

constexpr double PENALTY_SHARE = 0.3, LEARNING_RATE = 0.2, LEAST_DUAL = 1e-9;
// So large a miss stands for an estimator that an open range switches off.
constexpr double UNBOUNDED_MISS = 1e20;

}  // namespace

Violations::Violations(const Fields& given, const Problem& problem, const Monomials& monomials,
                       const std::vector<Remainder>& remainders)
    : problem_(problem),
      remainders_(remainders),
      terms_(problem.row_count()),
      left_(monomials.left),
      right_(monomials.right),
      per_width_(given.floats("per_width", problem.size())),
      log_duals_(problem.row_count(), NAN) {
  for (int t = 0; t < length(problem.products); ++t) {
    terms_[problem.products[t].row].push_back(
        {monomials.of_term[t], problem.products[t].coefficient});
  }
  for (const auto& [row, k, coefficient] : problem.curve_terms) {
    terms_[row].push_back({monomials.count() + k, coefficient});
  }
  for (const Curve& curve : problem.curves)
    left_.push_back(curve.argument), right_.push_back(curve.argument);
  for (int row = 0; row < problem.row_count(); ++row) {
    if (problem.is_nonlinear_row[row] != 0) nonlinear_rows_.push_back(row);
  }
}

void Violations::score(const Floats& point, const Floats& weights, const Floats& misses,
                       Floats& scores) {
  scores.assign(misses.size(), 0.0);
  for (const int row : nonlinear_rows_) {
    for (const Term& term : terms_[row]) scores[term.scored] += weights[row] * term.coefficient;
  }
  for (int k = 0; k < length(scores); ++k) scores[k] = std::max(0.0, scores[k] * misses[k]);
  for (const int row : nonlinear_rows_) {
    if (row == 0) continue;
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
  double value = problem_.function(row, point);
  for (const Remainder& remainder : remainders_)
    value += remainder.row == row ? remainder.value(point) : 0;
  const double outside = problem_.outside(row, value);
  if (outside == 0) return;
  const auto part = [&](const Term& term) {
    const double miss = term.coefficient * misses[term.scored];
    return std::max(0.0, outside > 0 ? miss : -miss);
  };
  double size = 1e-300, price = std::exp(log_duals_[row]);
  for (const Term& term : terms_[row]) size += part(term);
  if (std::isnan(price)) {  // no dual yet: go by the sizes of the objective and the row
    const double objective = problem_.magnitude(0, point);
    const double scale = problem_.magnitude(row, point) + (size < UNBOUNDED_MISS ? size : 0) + 1;
    price = (objective > 0 ? objective : 1) / scale;
  }
  const double rate = PENALTY_SHARE * price * std::min(std::abs(outside) / size, 1.0);
  for (const Term& term : terms_[row]) scores[term.scored] += rate * part(term);
}

// Halving either factor halves the error, so the widths only tilt the shares.
void Violations::share_out(const Floats& scores, const Box& bounds, Floats& by_variable) const {
  const auto width = [&](int j) {
    return std::sqrt(std::sqrt(clip(bounds[j].width(), 0, 1e30) * per_width_[j]));
  };
  for (int k = 0; k < length(scores); ++k) {
    if (!(scores[k] > 0)) continue;
    const int left = left_[k], right = right_[k];
    const double share = scores[k] * (width(left) / (width(left) + width(right) + 1e-300));
    by_variable[left] += share;
    by_variable[right] += scores[k] - share;
  }
}

}  // namespace glmp
