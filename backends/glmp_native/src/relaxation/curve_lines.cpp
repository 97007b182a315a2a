#include "relaxation/curve_lines.hpp"

namespace glmp {
namespace {

constexpr double MARGIN = 64 * EPSILON, NARROW = 1e-6, OPEN_TAIL = 1e-9, FAR_TAIL = 1e-11;

// The line of this slope through (y, value) meets y = 0 here, less what rounding may have added.
double intercept(double y, double value, double slope) {
  return value - slope * y - MARGIN * (std::abs(value) + std::abs(slope * y));
}

}  // namespace

SignedCurve::SignedCurve(const Curve& given, double given_sign)
    : curve(given),
      sign(given_sign),
      is_steep_at_zero_(!std::isfinite(curve.slope(0))),
      stride_(std::abs(curve.slope(0) / curve.second_derivative(0))) {}

int SignedCurve::bend(Interval range) const {
  const bool is_left = curve.left_bend != UNDEFINED && range.lower < 0;
  const bool is_whole = curve.is_defined_at_zero && curve.left_bend == curve.right_bend;
  if (is_left && range.upper > 0 && !is_whole) return UNDEFINED;
  return (sign > 0 ? 1 : -1) * (is_left ? curve.left_bend : curve.right_bend);
}

Estimate SignedCurve::estimate(Interval range, double centre, double reach) const {
  // Each end's zero is signed so that a pole is met from inside the range.
  const Interval ends = {range.lower + 0.0,
                         range.lower < 0 ? from_below(range.upper) : range.upper + 0.0};
  Estimate line;
  line.centre = usable(centre, ends);
  const int shape = bend(range);
  if (shape == CONVEX) {
    Estimate tangents = line;
    if (put_tangents(ends, reach, tangents)) return tangents;
  }
  line.lengths[0] = range.upper - line.centre;
  line.lengths[Estimate::TOUCHES] = line.centre - range.lower;
  if (shape != CONCAVE || !put_secant(ends, line))
    line.constant = least_value(ends), line.slope = 0;
  return line;
}

// Inside the range, on a kink and off a pole.
double SignedCurve::usable(double centre, Interval ends) const {
  centre = ends.nearest(curve.has_kink ? 0 : centre);
  return is_steep_at_zero_ && centre == 0 ? clip(ends.middle(), -1, 1) : centre;
}

double SignedCurve::stepped(double centre, double step, double nearest) const {
  if (is_steep_at_zero_) {
    const double share = std::min(-step / centre, nearest);
    return share > 0 ? centre / (1 + share) : centre + step;
  }
  if (curve.is_scale_free) return centre + step;
  return centre + std::copysign(stride_ * std::log1p(std::abs(step) / stride_), step);
}

bool SignedCurve::put_tangents(Interval ends, double reach, Estimate& line) const {
  const double centre = line.centre, central_value = value(centre);
  line.slope = slope(centre);
  line.constant = intercept(centre, central_value, line.slope);
  double size = std::abs(line.constant) + std::abs(line.slope);
  for (const int first : {0, Estimate::TOUCHES}) {
    const double outwards = first == 0 ? 1 : -1, first_slope = outwards * line.slope;
    double last_distance = 0, last_value = central_value, last_slope = first_slope;
    const double end = first == 0 ? ends.upper - centre : centre - ends.lower;
    double corner = 0, nearest = 1;
    for (int t = 0; t < Tangents::DEPTH; ++t) {
      nearest *= Tangents::RATIO;
      const double touch =
          ends.nearest(stepped(centre, outwards * Tangents::STEPS[t] * reach, nearest));
      const double distance = outwards * (touch - centre);
      const double here = value(touch), rate = outwards * slope(touch);
      // Two tangents cross between their touches. To pass to the second one later is safe.
      const double gap = distance - last_distance, ahead = rate * gap;
      const double sag = last_value - here + ahead +
                         MARGIN * (std::abs(last_value) + std::abs(here) + std::abs(ahead));
      const double crossing = std::min(gap, sag / std::abs(rate - last_slope));
      const double next = last_distance + std::max(crossing, 0.0);
      double rise = rate - first_slope - MARGIN * (std::abs(rate) + std::abs(first_slope));
      // A safe bound takes a slope that all but cancels for zero, so a falling tail keeps some.
      if (rate <= 0) rise = std::min(rise, ((end == INF ? OPEN_TAIL : FAR_TAIL) - 1) * first_slope);
      line.lengths[first + t] = std::max(next - corner, 0.0);
      line.rises[first + t + 1] = std::max(rise, 0.0);
      if (std::isnan(rise + next)) return false;
      corner = next, last_distance = distance, last_value = here, last_slope = rate;
    }
    line.lengths[first + Tangents::DEPTH] = std::max(end - corner, 0.0);
    size += line.rises[first + Tangents::DEPTH];
  }
  return line.is_tangent = size < LARGEST_LINE;
}

// Under a concave curve, any slope gives a line: lower it until it passes both ends.
bool SignedCurve::put_secant(Interval ends, Estimate& line) const {
  const auto [lower, upper] = ends;
  const double first = value(lower), last = value(upper), width = ends.width();
  if (std::isinf(lower) && std::isinf(upper)) return false;
  if (width == INF) {  // over a half-line, the secant has the slope that the curve tends to
    line.slope = slope(std::isinf(lower) ? lower : upper);
  } else if (width > NARROW * std::abs(lower)) {
    line.slope = (last - first) / width;
  } else {
    line.slope = width == 0 ? 0 : slope(ends.middle());
  }
  const double from_lower = std::isinf(lower) ? INF : intercept(lower, first, line.slope);
  const double from_upper = std::isinf(upper) ? INF : intercept(upper, last, line.slope);
  line.constant = std::min(from_lower, from_upper) - TINY;
  return !std::isnan(from_upper) && std::abs(line.constant) + std::abs(line.slope) < LARGEST_LINE;
}

// The line of last resort.
double SignedCurve::least_value(Interval ends) const {
  const Interval values = curve.image(ends);
  const double least = std::min(sign > 0 ? values.lower : -values.upper, LARGEST_LINE);
  return least > -LARGEST_LINE ? least : -INF;
}

}  // namespace glmp
