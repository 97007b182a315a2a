#include "search/branching.hpp"

namespace glmp {
namespace {

constexpr double NEAR_ZERO = 1. / 64;  // of a range: where an end at zero stands in a ratio
constexpr double FUTILE = 0.01;        // an error below this share of the way to the cutoff
// A factor that was blamed for a small share of a product's error may remove all of it.
constexpr double LARGEST_RATE = 100;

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

struct Choice {
  int direction = NONE;
  double score = 0;
};

template <class Score>
Choice best(const Candidates& at, Score score) {
  Choice choice;
  for (int k = 0; k < length(at.errors); ++k) {
    if (const double value = score(at, k); value > choice.score) choice = {k, value};
  }
  return choice;
}

// Splits a fraction where it is, and anything else half way from there to the midpoint.
Split split_of(const Candidates& at, Choice choice) {
  const int k = choice.direction;
  if (k == NONE) return {};
  return {k, at.fractions[k] != 0 ? at.node.values[k] : at.between(k, 0.5, 0.5)};
}

// One score for integers and factors. Integers go first until there is a point.
Choice most_promising(const Candidates& at) {
  const Choice whole = best(at, promise_of_fraction), factor = best(at, promise_of_error);
  if (whole.direction == NONE) return factor;
  const bool is_better = at.pseudocosts.has_fraction_gained() && factor.score > whole.score;
  return is_better && at.errors[factor.direction] >= FUTILE * at.room ? factor : whole;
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
  const double rate =
      std::min(std::max(gain, 0.0) / origin.amount, origin.is_fractional ? INF : LARGEST_RATE);
  // A tiny fraction says little about a whole unit, so it counts for little.
  const double weight = origin.is_fractional ? 2 * origin.amount : 1;
  for (Mean* mean : {&means_[4 * origin.direction + 2 * kind + origin.side], &overall_[kind]}) {
    mean->total += weight * rate, mean->count += weight;
  }
}

double Pseudocosts::rate(int direction, bool is_fractional, int side) const {
  const int kind = is_fractional ? 1 : 0;
  const Mean own = means_[4 * direction + 2 * kind + side], all = overall_[kind];
  return (own.total + all.total / std::max(all.count, 1.0)) / (own.count + 1);
}

Split choose(Rule rule, const Candidates& at) {
  if (rule == Rule::AUTO) return split_of(at, most_promising(at));
  const bool has_pseudocosts = rule == Rule::PSEUDOCOST;
  const Choice whole = best(at, has_pseudocosts ? promise_of_fraction : fraction);
  if (whole.direction != NONE) return split_of(at, whole);
  if (rule != Rule::LONGEST_EDGE)
    return split_of(at, best(at, has_pseudocosts ? promise_of_error : error));
  const int k = best(at, edge).direction;
  return k == NONE ? Split{} : Split{k, at.node.box[k].middle()};
}

}  // namespace glmp
