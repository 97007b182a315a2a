#include "search/branching.hpp"

namespace glmp {
namespace {

constexpr double NEAR_ZERO = 1. / 64;  // of a range: where an end at zero stands in a ratio

// The geometric mean over both children, which a child that gains nothing cannot zero.
double balanced(double down, double up) {
  const double floor = 0.05 * (down + up) + 1e-12;
  return std::sqrt((down + floor) * (up + floor));
}

double promise_of_error(const Candidates& at, int k) {
  if (at.errors[k] == 0) return 0;
  return at.errors[k] *
         balanced(at.pseudocosts.rate(k, false, 0), at.pseudocosts.rate(k, false, 1));
}

double promise_of_fraction(const Candidates& at, int k) {
  if (at.fractions[k] == 0) return 0;
  const double above_floor = at.node.values[k] - std::floor(at.node.values[k]);
  const double gain = balanced(at.pseudocosts.rate(k, true, 0) * above_floor,
                               at.pseudocosts.rate(k, true, 1) * (1 - above_floor));
  return gain + at.errors[k] + 1e-12 * at.fractions[k];
}

double error(const Candidates& at, int k) { return at.errors[k]; }
double fraction(const Candidates& at, int k) { return at.fractions[k]; }
double edge(const Candidates& at, int k) {
  return at.nonconvex[k] != 0 ? at.node.box[k].width() : 0;
}

// Splits a fraction where it is, and anything else half way from there to the midpoint.
template <class Score>
Split best(const Candidates& at, Score score) {
  int direction = NONE;
  double largest = 0;
  for (int k = 0; k < length(at.errors); ++k) {
    if (const double value = score(at, k); value > largest) largest = value, direction = k;
  }
  if (direction == NONE) return {};
  if (at.fractions[direction] != 0) return {direction, at.node.values[direction]};
  return {direction, at.between(direction, 0.5, 0.5)};
}

// One score for integers and factors.
bool is_factor_more_promising(const Candidates& at) {
  if (!at.pseudocosts.has_fraction_gained()) return false;
  const int factor = best(at, promise_of_error).direction;
  if (factor == NONE) return false;
  const int whole = best(at, promise_of_fraction).direction;
  return whole == NONE || promise_of_error(at, factor) > promise_of_fraction(at, whole);
}

}  // namespace

double Candidates::between(int direction, double share, double of_value) const {
  const auto [lower, upper] = node.box[direction];
  const double value = node.values[direction];
  if (scale_free[direction] == 0 || upper - lower == INF) {
    return (1 - of_value) * ((1 - share) * lower + share * upper) + of_value * value;
  }
  if (lower < 0 && upper > 0) return 0;
  const double least = lower * upper == 0 ? NEAR_ZERO * std::max(-lower, upper) : 0;
  const double first = std::max(std::abs(lower), least), last = std::max(std::abs(upper), least);
  const double point = first * std::pow(last / first, share);
  const double pull = std::pow(std::max(std::abs(value), least) / point, of_value);
  return std::copysign(point * pull, lower + upper);
}

void Pseudocosts::record(const Origin& origin, double gain) {
  if (!(origin.amount > 0) || !std::isfinite(gain)) return;
  const int kind = origin.is_fractional ? 1 : 0;
  const double rate = std::min(std::max(gain, 0.0) / origin.amount, origin.is_fractional ? INF : 4);
  for (Mean* mean : {&means_[4 * origin.direction + 2 * kind + origin.side], &overall_[kind]}) {
    mean->total += rate, mean->count += 1;
  }
}

double Pseudocosts::rate(int direction, bool is_fractional, int side) const {
  const int kind = is_fractional ? 1 : 0;
  const Mean own = means_[4 * direction + 2 * kind + side], all = overall_[kind];
  return (own.total + all.total / std::max(all.count, 1.0)) / (own.count + 1);
}

Split choose(Rule rule, const Candidates& candidates) {
  if (rule == Rule::AUTO && is_factor_more_promising(candidates))
    return best(candidates, promise_of_error);
  const bool has_pseudocosts = rule == Rule::AUTO || rule == Rule::PSEUDOCOST;
  Split split =
      has_pseudocosts ? best(candidates, promise_of_fraction) : best(candidates, fraction);
  if (split.direction != NONE) return split;
  if (has_pseudocosts) return best(candidates, promise_of_error);
  if (rule != Rule::LONGEST_EDGE) return best(candidates, error);
  split = best(candidates, edge);
  if (split.direction != NONE) split.point = candidates.node.box[split.direction].middle();
  return split;
}

}  // namespace glmp
