// The safe dual bound, which holds for any multipliers (Neumaier and Shcherbina 2004).
// lp/dual_bound.py gives the reasons for each constant.
//
// For any y, cost @ x = y @ (A x) + (cost - A'y) @ x, and each term is bounded over its own range.
#include "lp/checked.hpp"

namespace glmp {
namespace {

constexpr double FAR_END = 1e6, ZERO_REDUCED_COST = 1e-13, LARGEST_ZERO = 1e-7;
// A multiplier below this share of the largest is noise, which could price an unbounded column.
constexpr double DUAL_NOISE = 1e-14;

double largest_size(const double* values, int count) {
  double largest = 0;
  for (int k = 0; k < count; ++k) largest = std::max(largest, std::abs(values[k]));
  return largest;
}

// Rounded as if only once, by Knuth's two-sum.
class AccurateSum {
 public:
  void add(double term) {
    const double sum = sum_ + term, part = sum - sum_;
    lost_ += (sum_ - (sum - part)) + (term - part);
    sum_ = sum;
  }
  [[nodiscard]] double value() const { return sum_ + lost_; }

 private:
  double sum_ = 0, lost_ = 0;
};

}  // namespace

// To ignore so small a term of a reduced cost would be to take the column out of that row.
bool CheckedLP::has_term_below(const Program& lp, int column, double limit) {
  const Pattern& pattern = simplex_.pattern();
  if (column_entries_.empty()) {
    column_entries_.resize(pattern.width);
    for (int j = 0; j < pattern.width; ++j) column_entries_[j].reserve(column_sizes_[j]);
    for (int e = 0; e < pattern.entries(); ++e) column_entries_[pattern.columns[e]].push_back(e);
  }
  return std::any_of(column_entries_[column].begin(), column_entries_[column].end(), [&](int e) {
    const double term = std::abs(lp.entries[e] * outcome_.duals[pattern.rows[e]]);
    return term > 0 && term < limit;
  });
}

double CheckedLP::dual_bound(const Program& lp, bool has_cost) {
  const int height = length(lp.row_lower), width = length(lp.cost);
  const double cost_unit = 1 / cost_factor_,
               noise = DUAL_NOISE * largest_size(simplex_.duals(), height);
  AccurateSum sum;
  if (has_cost) sum.add(lp.offset);
  double charge = CARRIED * std::abs(sum.value());
  int priced_rows = 0;
  for (int i = 0; i < height; ++i) {
    const double dual = simplex_.duals()[i], side = dual > 0 ? lp.row_lower[i] : lp.row_upper[i];
    multipliers_[i] = outcome_.duals[i] = 0;
    if (!(std::abs(dual) > noise) || std::isinf(side)) continue;
    multipliers_[i] = dual * cost_unit;
    outcome_.duals[i] = multipliers_[i] * row_factors_[i];
    sum.add(outcome_.duals[i] * side);
    charge += CARRIED * std::abs(outcome_.duals[i] * side);
    ++priced_rows;
  }

  const Lines rows = simplex_.rows();
  set_to_zero(priced_);
  set_to_zero(summed_);
  context_.kernels.add_lines(priced_.data(), rows, all_rows_.data(), multipliers_.data(), height);
  context_.kernels.add_sizes(summed_.data(), rows, all_rows_.data(), multipliers_.data(), height);

  const double largest_cost = has_cost ? largest_size(lp.cost.data(), width) : 0;
  const double largest_zero = largest_cost > 0 ? LARGEST_ZERO * largest_cost : INF;
  for (int j = 0; j < width; ++j) {
    const double cost = has_cost ? lp.cost[j] : 0;
    const double reduced = cost - priced_[j] * column_factors_[j];
    const double summed = std::abs(cost) + summed_[j] * column_factors_[j];
    double end = reduced > 0 ? lp.lower[j] : lp.upper[j];
    // Each addition in a column's sum rounds once more.
    const double error = (CARRIED + EPSILON / 2 * std::min(column_sizes_[j], priced_rows)) * summed;
    const double sure = std::abs(reduced) - error, range = lp.upper[j] - lp.lower[j];
    outcome_.reduced[j] = std::copysign(std::max(sure, 0.0), reduced);
    const double flat = ZERO_REDUCED_COST * summed + error;
    const bool is_flat = range > FAR_END && std::abs(reduced) <= flat &&
                         !(flat > 0 && has_term_below(lp, j, 2 * flat));
    if (is_flat && std::abs(reduced) <= largest_zero) {
      end = clip(0, lp.lower[j], lp.upper[j]);
      outcome_.reduced[j] = 0;
    }
    // A reduced cost within its error may have the other sign, and then the other end counts.
    if (sure < 0 && !is_flat) charge -= sure * range;
    sum.add(reduced * end);
    charge += error * std::abs(end);
  }
  sum.add(-charge);
  return std::isfinite(sum.value()) ? sum.value() : -INF;
}

}  // namespace glmp
