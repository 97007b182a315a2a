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

void OBBT::start_from(const States& basis) {
  if (!basis.empty()) solver_.start_from(basis);
  reached_.assign(solver_.pattern().width, {INF, -INF});
}

void OBBT::set_program(const Program& lp, double cutoff) {
  capped_ = lp;
  capped_.entries.insert(capped_.entries.end(), lp.cost.begin(), lp.cost.end());
  capped_.row_lower.push_back(-INF);
  const double side = cutoff - lp.offset + OUTWARDS * (std::abs(cutoff) + std::abs(lp.offset));
  capped_.row_upper.push_back(finite_or(side, INF));
  capped_.offset = 0;
}

double OBBT::least(int column, double sign) {
  const Interval range = {capped_.lower[column], capped_.upper[column]};
  const double known = sign > 0 ? range.lower : -range.upper;
  const double reached = sign > 0 ? reached_[column].lower : -reached_[column].upper;
  // An end that some point has reached cannot move.
  if (reached <= known + 1e-9 * finite_or(range.width(), 0)) return known;
  States& last = bases_[sign > 0 ? column : ~column];
  if (!last.empty()) solver_.start_from(last);
  set_to_zero(capped_.cost);
  capped_.cost[column] = sign;
  const Outcome& outcome = solver_.solve(capped_, INF, INF);
  last = solver_.basis();
  for (int j = 0; j < length(reached_) && outcome.has_point; ++j) {
    const double value = outcome.point[j];
    reached_[j] = {std::min(reached_[j].lower, value), std::max(reached_[j].upper, value)};
  }
  return std::max(known, outcome.bound);
}

}  // namespace glmp
