#include "lp/checked.hpp"

#include <numeric>
#include <utility>

namespace glmp {
namespace {

constexpr double LARGEST_COST = 64;
constexpr double COARSEST_UNIT = 1e6;  // times a column's value

// A power of two near the value; 1 where there is none.
double power_of_two(double value) {
  return value > 1e-100 && value < 1e100 ? std::ldexp(1.0, std::ilogb(value * M_SQRT2)) : 1.0;
}

}  // namespace

CheckedLP::CheckedLP(const Pattern& pattern, Ints varying, LPContext& context)
    : context_(context),
      simplex_(pattern, context.kernels),
      varying_(std::move(varying)),
      all_rows_(pattern.height),
      column_sizes_(pattern.width),
      column_units_(pattern.width),
      column_factors_(pattern.width),
      row_factors_(pattern.height),
      multipliers_(pattern.height),
      priced_(padded(pattern.width)),
      summed_(priced_) {
  std::iota(all_rows_.begin(), all_rows_.end(), 0);
  for (const int j : pattern.columns) ++column_sizes_[j];
  outcome_.point = outcome_.reduced = column_units_;
  outcome_.duals = row_factors_;
}

const Outcome& CheckedLP::solve(const Program& lp, double cutoff, double accuracy) {
  const auto is_settled = [&] {
    return outcome_.is_settled = outcome_.bound >= cutoff || is_sharp(lp, accuracy);
  };
  attempt(lp, cutoff);
  if (has_coarse_units()) {
    fit_units(lp, &outcome_.point);
    attempt(lp, cutoff);
  }
  if (is_settled()) return outcome_;
  // A stop at the cutoff can fall short by the charge for rounding.
  if (outcome_.bound > -INF && !outcome_.has_point) attempt(lp, INF);
  if (is_settled()) return outcome_;
  const Outcome first = outcome_;
  fit_units(lp, first.has_point ? &first.point : nullptr);
  if (!first.has_point) simplex_.start_afresh();
  attempt(lp, INF);
  if (!is_settled() && outcome_.bound < first.bound) outcome_ = first;
  return outcome_;
}

const Outcome& CheckedLP::guess(const Program& lp) {
  outcome_.bound = -INF;
  outcome_.has_point = run(lp, INF) == Status::OPTIMAL;
  read_point(lp);
  for (const int i : all_rows_)
    outcome_.duals[i] = simplex_.duals()[i] * row_factors_[i] / cost_factor_;
  return outcome_;
}

void CheckedLP::attempt(const Program& lp, double cutoff) {
  const Status status = run(lp, cutoff);
  outcome_.has_point = status == Status::OPTIMAL;
  outcome_.bound = -INF;
  if (outcome_.has_point) read_point(lp);
  if (outcome_.has_point || status == Status::CUTOFF) outcome_.bound = dual_bound(lp, true);
  // With no cost every feasible point is worth zero, so a bound above zero leaves none.
  if (status == Status::INFEASIBLE && dual_bound(lp, false) > 0) outcome_.bound = INF;
}

Status CheckedLP::run(const Program& lp, double cutoff) {
  if (cost_factor_ == 0) fit_units(lp, nullptr);
  load(lp);
  const std::int64_t before = simplex_.pivots();
  const Status status = simplex_.solve((cutoff - lp.offset) * cost_factor_, context_.should_stop);
  context_.solves += 1;
  context_.pivots += simplex_.pivots() - before;
  return status;
}

// Each column's unit is its width, but no more than its typical size. As lp/scaling.py.
void CheckedLP::fit_units(const Program& lp, const Floats* typical) {
  const Pattern& pattern = simplex_.pattern();
  for (int j = 0; j < pattern.width; ++j) {
    const double nearest_zero = std::abs(clip(0, lp.lower[j], lp.upper[j]));
    const double size = std::max(typical != nullptr ? std::abs((*typical)[j]) : nearest_zero, 1.0);
    const double narrowest = 1e-5 * std::max(nearest_zero, 1e-3);
    column_units_[j] = power_of_two(clip(lp.upper[j] - lp.lower[j], narrowest, size));
    column_factors_[j] = 1 / column_units_[j];
  }
  set_to_zero(row_factors_);
  for (int e = 0; e < pattern.entries(); ++e) {
    double& largest = row_factors_[pattern.rows[e]];
    largest = std::max(largest, std::abs(lp.entries[e]) * column_units_[pattern.columns[e]]);
  }
  for (double& factor : row_factors_) factor = 1 / power_of_two(factor);
  for (int e = 0; e < pattern.entries(); ++e) {
    const double factor = column_units_[pattern.columns[e]] * row_factors_[pattern.rows[e]];
    simplex_.set_entry(e, lp.entries[e] * factor);
  }
  cost_factor_ = INF;  // to be fitted as the LP is loaded
}

void CheckedLP::load(const Program& lp) {
  const Pattern& pattern = simplex_.pattern();
  double largest = 0;
  for (int j = 0; j < pattern.width; ++j) {
    largest = std::max(largest, std::abs(lp.cost[j]) * column_units_[j]);
  }
  if (!(largest * cost_factor_ > 1 && largest * cost_factor_ < 1e3)) {
    cost_factor_ = LARGEST_COST / power_of_two(largest);
  }
  for (int j = 0; j < pattern.width; ++j) {
    simplex_.set_column(j, lp.cost[j] * column_units_[j] * cost_factor_,
                        lp.lower[j] * column_factors_[j], lp.upper[j] * column_factors_[j]);
  }
  for (int i = 0; i < pattern.height; ++i) {
    simplex_.set_row(i, lp.row_lower[i] * row_factors_[i], lp.row_upper[i] * row_factors_[i]);
  }
  for (const int e : varying_) {
    const double factor = column_units_[pattern.columns[e]] * row_factors_[pattern.rows[e]];
    simplex_.set_entry(e, lp.entries[e] * factor);
  }
}

void CheckedLP::read_point(const Program& lp) {
  for (int j = 0; j < length(lp.cost); ++j) {
    outcome_.point[j] = clip(simplex_.point()[j] * column_units_[j], lp.lower[j], lp.upper[j]);
  }
}

// Units from a box far away hide any violation of the rows here under the tolerance.
bool CheckedLP::has_coarse_units() const {
  for (int j = 0; outcome_.has_point && j < length(column_units_); ++j) {
    if (column_units_[j] > COARSEST_UNIT * std::max(std::abs(outcome_.point[j]), 1.0)) return true;
  }
  return false;
}

bool CheckedLP::is_sharp(const Program& lp, double accuracy) const {
  if (!outcome_.has_point) return false;
  const double cost =
      std::inner_product(lp.cost.begin(), lp.cost.end(), outcome_.point.begin(), lp.offset);
  return cost - outcome_.bound <= std::min(accuracy, 1e300);
}

}  // namespace glmp
