#include "relaxation/curve_estimators.hpp"

namespace glmp {
namespace {

constexpr double NO_LINE = 1e30;  // the miss of a curve that has no line
constexpr double NEAREST_TO_POLE = Tangents::RATIO / Tangents::STEPS[0];

}  // namespace

CurveEstimators::CurveEstimators(const Fields& given, const Problem& problem, const Pattern& lp,
                                 int first_focus)
    : problem_(problem), first_focus_(first_focus) {
  require(given.is_none() == problem.curves.empty(), "the estimators do not fit the curves");
  if (given.is_none()) return;
  const Ints curves = given.indices("curve", length(problem.curves));
  const Ints rows = given.indices("row", lp.height + 1, length(curves));
  const Floats multipliers = given.floats("multiplier", length(curves));
  const Floats signs = given["signed"].floats("signs", length(curves));
  for (int e = 0; e < length(curves); ++e) {
    estimators_.push_back(
        {{problem.curves[curves[e]], signs[e]}, curves[e], rows[e], multipliers[e], {}});
  }
  own_ = given.indices("own", length(problem.curves));
  own_columns_ = given.indices("own_columns", lp.width, length(own_));
  with_pieces_ = given.indices("with_pieces", count());
  piece_columns_ = given.indices("piece_columns", lp.width, Estimate::PIECES * count_with_pieces());
}

void CurveEstimators::add_focus(const Box& bounds, Focus& focus) const {
  for (const Estimator& estimator : estimators_) {
    const Curve& curve = estimator.function.curve;
    const Interval range = bounds[curve.argument];
    const bool is_wide = !(range.width() < 1e4 * std::max(std::abs(range.nearest(0)), 1.0));
    const double one = range.upper > 0 ? 1 : -1,
                 ordinary = range.nearest(curve.is_scale_free ? one : 0);
    focus.centres.push_back(is_wide ? ordinary : range.middle());
    focus.reaches.push_back(is_wide ? 100 * std::max(std::abs(ordinary), 1.0) : range.width() / 2);
  }
}

void CurveEstimators::fill(Template& lp, int first_blank, const Box& bounds, const Focus& focus) {
  for (int e = 0; e < count(); ++e) {
    auto& [function, curve, row, multiplier, line] = estimators_[e];
    const int place = first_focus_ + e;
    line = function.estimate(bounds[function.curve.argument], focus.centres[place],
                             focus.reaches[place]);
    lp.add(first_blank + e, multiplier * line.slope);
    lp.add(first_blank + count() + e, multiplier * line.constant);
  }
  const int first_centre = first_blank + 2 * count(),
            first_rise = first_centre + count_with_pieces();
  for (int k = 0; k < count_with_pieces(); ++k) {
    const Estimator& estimator = estimators_[with_pieces_[k]];
    lp.add(first_centre + k, estimator.line.centre);
    for (int piece = 0; piece < Estimate::PIECES; ++piece) {
      const int place = piece * count_with_pieces() + k;
      lp.add(first_rise + place, estimator.multiplier * estimator.line.rises[piece]);
      lp.set_column(piece_columns_[place], {0, estimator.line.lengths[piece]});
    }
  }
  for (int k = 0; k < length(own_); ++k) {
    const Curve& curve = problem_.curves[own_[k]];
    const Interval values = curve.image(bounds[curve.argument]);
    const double least = values.lower > -LARGEST_LINE ? std::min(values.lower, LARGEST_LINE) : -INF;
    const double most = values.upper < LARGEST_LINE ? std::max(values.upper, least) : INF;
    lp.set_column(own_columns_[k], {least, most});
  }
}

void CurveEstimators::find_misses(const Floats& point, double* misses,
                                  std::uint8_t* is_short) const {
  for (const auto& [function, curve, row, multiplier, line] : estimators_) {
    const double y = point[function.curve.argument];
    misses[curve] = function.curve.at(y) - function.sign * (line.constant + line.slope * y);
    is_short[curve] = 0;
  }
  for (int k = 0; k < count_with_pieces(); ++k) {
    const auto& [function, curve, row, multiplier, line] = estimators_[with_pieces_[k]];
    for (int piece = 0; piece < Estimate::PIECES; ++piece) {
      const int column = piece_columns_[piece * count_with_pieces() + k];
      misses[curve] -= function.sign * line.rises[piece] * point[column];
    }
  }
  for (int k = 0; k < length(own_); ++k) {
    const Curve& curve = problem_.curves[own_[k]];
    misses[own_[k]] = curve.at(point[curve.argument]) - point[own_columns_[k]];
  }
  for (const auto& [function, curve, row, multiplier, line] : estimators_) {
    misses[curve] = kept_within(misses[curve], NO_LINE);
    if (line.is_tangent && function.sign * misses[curve] > 0) is_short[curve] = 1;
  }
}

// Follows the point. Zooms out where it left the grid, and in where that was too coarse.
void CurveEstimators::refocus(const Floats& point, const std::uint8_t* is_violated,
                              Focus& focus) const {
  for (int e = 0; e < count(); ++e) {
    const auto& [function, curve, row, multiplier, line] = estimators_[e];
    const double y = point[function.curve.argument], step = std::abs(y - line.centre);
    // Where a point has run to a pole, or far along an exponential, the centre goes part way.
    const double far = std::copysign(Tangents::LARGEST_REACH, y - line.centre);
    const double limit = function.stepped(line.centre, far, NEAREST_TO_POLE);
    focus.centres[first_focus_ + e] = step > std::abs(limit - line.centre) ? limit : y;
    if (is_violated[curve] == 0) continue;
    double& reach = focus.reaches[first_focus_ + e];
    reach = std::min(Tangents::zoomed(reach, step, 1e-9 * std::abs(y)), Tangents::LARGEST_REACH);
  }
}

// A secant's slack is at least (y - lower)(upper - y) times half the least |g''|.
void CurveEstimators::add_curvature(const Box& bounds, const Floats& weights,
                                    Floats& curvature) const {
  for (const auto& [function, index, row, multiplier, line] : estimators_) {
    const Curve& curve = function.curve;
    const Interval range = bounds[curve.argument];
    const bool spans_zero = curve.is_scale_free && !(range.lower * range.upper >= 0);
    if (function.bend(range) != CONCAVE || line.slope == 0 || spans_zero) continue;
    const double least = std::min(std::abs(curve.second_derivative(range.lower)),
                                  std::abs(curve.second_derivative(range.upper)));
    if (!std::isfinite(least + range.width())) continue;
    curvature[curve.argument] += std::max(weights[row] * multiplier * least * (0.5 - 1e-9), 0.0);
  }
}

}  // namespace glmp
