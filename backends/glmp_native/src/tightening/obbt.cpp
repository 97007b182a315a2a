#include "tightening/obbt.hpp"

namespace glmp {
namespace {

Pattern with_full_row(Pattern pattern) {
  for (int j = 0; j < pattern.width; ++j) {
    pattern.rows.push_back(pattern.height);
    pattern.columns.push_back(j);
  }
  ++pattern.height;
  return pattern;
}

Ints with_full_row(Ints varying, const Pattern& pattern) {
  for (int j = 0; j < pattern.width; ++j) varying.push_back(pattern.entries() + j);
  return varying;
}

}  // namespace

OBBT::OBBT(const Pattern& pattern, const Ints& varying, LPContext& context)
    : solver_(with_full_row(pattern), with_full_row(varying, pattern), context) {}

void OBBT::cap(const Program& lp, double cutoff) {
  capped_ = lp;
  capped_.entries.insert(capped_.entries.end(), lp.cost.begin(), lp.cost.end());
  const double side = cutoff - lp.offset + OUTWARDS * (std::abs(cutoff) + std::abs(lp.offset));
  capped_.row_lower.push_back(-INF);
  capped_.row_upper.push_back(finite_or(side, INF));
  capped_.offset = 0;
  set_to_zero(capped_.cost);
}

bool OBBT::find_ranges(const Program& lp, const States& basis, double cutoff, const Ints& columns,
                       Box& ranges) {
  cap(lp, cutoff);
  if (!basis.empty()) solver_.start_from(basis);
  const int count = length(columns);
  Floats floors(2 * columns.size());  // the least of each column, then of its negative
  Floats reached(floors.size(), INF);
  for (int k = 0; k < count; ++k) {
    floors[k] = lp.lower[columns[k]], floors[count + k] = -lp.upper[columns[k]];
  }
  for (int end = 0; end < 2 * count; ++end) {
    const int j = columns[end % count];
    // An end that some point has reached cannot move.
    if (reached[end] <= floors[end] + 1e-9 * finite_or(lp.upper[j] - lp.lower[j], 0)) continue;
    capped_.cost[j] = end < count ? 1 : -1;
    States& last = bases_[end < count ? j : ~j];
    if (!last.empty()) solver_.start_from(last);
    const Outcome& outcome = solver_.solve(capped_, INF, INF);
    last = solver_.basis();
    capped_.cost[j] = 0;
    if (outcome.bound == INF) return false;
    floors[end] = std::max(floors[end], outcome.bound);
    for (int k = 0; k < count && outcome.has_point; ++k) {
      reached[k] = std::min(reached[k], outcome.point[columns[k]]);
      reached[count + k] = std::min(reached[count + k], -outcome.point[columns[k]]);
    }
  }
  ranges.resize(count);
  for (int k = 0; k < count; ++k) {
    const double lower = floors[k], upper = 0.0 - floors[count + k];
    ranges[k] = {std::min(lower, upper), std::max(lower, upper)};
  }
  return true;
}

}  // namespace glmp
