// The range of a curve, and of its argument. presolve/curve_ranges.py gives the reasons.
#include "problem/curve.hpp"

namespace glmp {
namespace {

constexpr double VALUE_SHARE = 2e-13, INVERSE_SHARE = 1e-12, ARGUMENT_SHARE = 2e-15;
constexpr double OVERFLOWING = 1e300;

Interval outwards(Interval range, double share) {
  return {range.lower * (1 - std::copysign(share, range.lower)),
          range.upper * (1 + std::copysign(share, range.upper))};
}

// Calls visit(part, side) for the parts of a range left and right of the turning point.
template <class Visit>
void for_monotone_parts(const Curve& curve, Interval range, Visit visit) {
  auto [lower, upper] = outwards(range, ARGUMENT_SHARE);
  const double turn = curve.turning_point;
  if (curve.left_bend == UNDEFINED) lower = std::max(lower, 0.0) + 0.0;
  if (lower > upper || (lower == 0 && upper == 0 && !curve.is_defined_at_zero)) return;
  // The left part reaches a pole from the left, which the sign of its zero says.
  if (lower < turn) visit(Interval{lower, from_below(std::min(upper, turn))}, -1);
  if (upper > turn || (upper == turn && (curve.is_defined_at_zero || turn != 0))) {
    visit(Interval{std::max(lower, turn) + 0.0, upper + 0.0}, 1);
  }
}

}  // namespace

Interval Curve::image(Interval range) const {
  double least = INF, most = -INF;
  for_monotone_parts(*this, range, [&](Interval part, int /*side*/) {
    for (const double value : {limit(part.lower), limit(part.upper)}) {
      // A value that overflows or underflows is no bound in that direction.
      const bool is_tiny = std::abs(value) < TINY, is_negative = std::signbit(value);
      least =
          std::min({least, is_tiny && is_negative && range.lower < 0 ? -TINY : value, OVERFLOWING});
      most =
          std::max({most, is_tiny && !is_negative && limit(1) != 0 ? TINY : value, -OVERFLOWING});
    }
  });
  return outwards({least, most}, VALUE_SHARE);
}

Interval Curve::preimage(Interval range, Interval values) const {
  const Interval wanted = outwards(values, VALUE_SHARE);
  double lower = OVERFLOWING, upper = -OVERFLOWING;
  for_monotone_parts(*this, range, [&](Interval part, int side) {
    const double first = limit(part.lower), last = limit(part.upper);
    if (std::max(first, last) < wanted.lower || std::min(first, last) > wanted.upper) return;
    const auto moved = [&](double end, double value) {
      const double place =
          wanted.nearest(value) == value ? NAN : inverse(wanted.nearest(value), side);
      return std::isnan(place) ? end : place;
    };
    lower = std::min(lower, moved(part.lower, first));
    upper = std::max(upper, moved(part.upper, last));
    if (is_defined_at_zero) return;
    // An inverse that underflows must not land on the pole.
    if (side < 0) lower = std::min(lower, -TINY);
    if (side > 0) upper = std::max(upper, TINY);
  });
  return outwards({lower, upper}, INVERSE_SHARE);
}

}  // namespace glmp
