#include "tightening/fbbt.hpp"

namespace glmp {
namespace {

constexpr int ROUNDS = 4, MOST_REALS = 12;
constexpr double CROSSING = 1e-9, LARGEST_BOUND = 1e15, PROGRESS = 0.05;

}  // namespace

FBBT::FBBT(const Problem& problem, const Monomials& monomials)
    : problem_(problem),
      monomials_(monomials),
      first_curve_(problem.size() + monomials.count()),
      rows_(problem.row_count()),
      rows_of_column_(first_curve_ + problem.curves.size()),
      ranges_(rows_of_column_.size()) {
  const auto add = [&](int row, int column, double value) {
    if (value == 0) return;
    rows_[row].push_back({column, value});
    rows_of_column_[column].push_back(row);
  };
  const Pattern& linear = problem.linear.pattern;
  for (int e = 0; e < linear.entries(); ++e) {
    add(linear.rows[e], linear.columns[e], problem.linear.values[e]);
  }
  for (int t = 0; t < length(problem.products); ++t) {
    const Product& term = problem.products[t];
    add(term.row, problem.size() + monomials.of_term[t], term.coefficient);
  }
  for (const auto& [row, k, coefficient] : problem.curve_terms)
    add(row, first_curve_ + k, coefficient);
  // So many real variables in a linear row leave each of them room, and the LP sees the row anyway.
  const auto is_real = [&](const Entry& entry) {
    return entry.column < problem.size() && problem.integer[entry.column] == 0;
  };
  for (int row = 0; row < problem.row_count(); ++row) {
    const auto reals = std::count_if(rows_[row].begin(), rows_[row].end(), is_real);
    is_useful_.push_back(row == 0 || problem.is_nonlinear_row[row] != 0 || reals <= MOST_REALS ? 1
                                                                                               : 0);
  }
}

bool FBBT::tighten(const Box& bounds, double cutoff) {
  std::copy(bounds.begin(), bounds.end(), ranges_.begin());
  std::fill(ranges_.begin() + problem_.size(), ranges_.end(), Interval{-INF, INF});
  is_due_ = is_useful_;
  if (!to_terms()) return false;
  const double margin = OUTWARDS * (std::abs(cutoff) + std::abs(problem_.constant));
  for (int round = 0; round < ROUNDS; ++round) {
    has_progressed_ = false;
    for (int row = 0; row < length(rows_); ++row) {
      if (is_due_[row] == 0) continue;
      const auto [floor, cap] =
          row > 0 ? problem_.sides[row] : Interval{-INF, cutoff - problem_.constant + margin};
      if (!through_row(row, 1, cap) || !through_row(row, -1, -floor)) return false;
      is_due_[row] = 0;
    }
    for (int k = 0; k < monomials_.count(); ++k) {
      if (!to_factors(k)) return false;
    }
    for (int k = 0; k < length(problem_.curves); ++k) {
      if (!to_argument(k)) return false;
    }
    if (!to_terms()) return false;
    if (!has_progressed_) break;
  }
  return true;
}

// sign * row <= side, so no term can exceed its least value by more than the slack.
bool FBBT::through_row(int row, double sign, double side) {
  if (side == INF) return true;
  const auto least = [&](const Entry& entry) {
    const Interval range = ranges_[entry.column];
    return std::min(sign * entry.value * range.lower, sign * entry.value * range.upper);
  };
  double slack = side, magnitude = std::abs(side), widest = 0;
  int open_terms = 0;
  for (const Entry& entry : rows_[row]) {
    const double term = least(entry);
    widest = std::max(widest, std::abs(entry.value) * ranges_[entry.column].width());
    if (term == -INF) {
      ++open_terms;
    } else {
      slack -= term, magnitude += std::abs(term);
    }
  }
  slack += (OUTWARDS + EPSILON / 2 * length(rows_[row])) * magnitude;
  if (open_terms == 0 && slack < -CROSSING * std::max(magnitude, 1.0)) return false;
  if (open_terms == 0) slack = std::max(slack, 0.0);
  if (open_terms > 1 || slack >= widest) return true;
  for (const Entry& entry : rows_[row]) {
    const double term = least(entry), value = sign * entry.value;
    if (open_terms > 0 ? term > -INF : std::abs(value) * ranges_[entry.column].width() <= slack)
      continue;
    const double end = (open_terms > 0 ? slack : slack + term) / value;
    if (!narrow(entry.column, value > 0 ? Interval{-INF, end} : Interval{end, INF})) return false;
  }
  return true;
}

bool FBBT::to_terms() {
  for (int k = 0; k < monomials_.count(); ++k) {
    if (!narrow(problem_.size() + k, monomials_.range(k, ranges_).loosened())) return false;
  }
  for (int k = 0; k < length(problem_.curves); ++k) {
    const Curve& curve = problem_.curves[k];
    const Interval values = curve.image(ranges_[curve.argument]);
    if (values.lower > values.upper || !narrow(first_curve_ + k, values)) return false;
  }
  return true;
}

bool FBBT::to_argument(int curve) {
  const int j = problem_.curves[curve].argument;
  const Interval kept = problem_.curves[curve].preimage(ranges_[j], ranges_[first_curve_ + curve]);
  // Ends that cross here may do so by rounding alone, which the rows will tell.
  return kept.lower > kept.upper || narrow(j, kept);
}

bool FBBT::to_factors(int product) {
  const int left = monomials_.left[product], right = monomials_.right[product];
  const Interval result = ranges_[problem_.size() + product];
  if (left == right) return narrow(left, root(result, ranges_[left]).loosened());
  return narrow(left, quotient(result, ranges_[right]).loosened()) &&
         narrow(right, quotient(result, ranges_[left]).loosened());
}

bool FBBT::narrow(int column, Interval kept) {
  const Interval old = ranges_[column];
  if (!(kept.lower > old.lower || kept.upper < old.upper)) return true;
  if (column < problem_.size()) {
    if (std::abs(kept.lower) > LARGEST_BOUND) kept.lower = -INF;
    if (std::abs(kept.upper) > LARGEST_BOUND) kept.upper = INF;
    if (problem_.integer[column] != 0) kept = kept.rounded();
  }
  kept = old.within(kept);
  if (kept.lower > kept.upper) {  // by a hair, that is rounding
    const double size = std::max(std::min(std::abs(kept.lower), std::abs(kept.upper)), 1.0);
    if (kept.width() < -CROSSING * size) return false;
    kept = {old.nearest(kept.upper), old.nearest(kept.lower)};
  }
  ranges_[column] = kept;
  const bool is_newly_finite = std::isinf(old.lower) != std::isinf(kept.lower) ||
                               std::isinf(old.upper) != std::isinf(kept.upper);
  if (kept.width() < (1 - PROGRESS) * old.width() || is_newly_finite) {
    has_progressed_ = true;
    for (const int row : rows_of_column_[column]) is_due_[row] = is_useful_[row];
  }
  return true;
}

}  // namespace glmp
