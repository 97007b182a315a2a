// Ranges, one at a time and as boxes. As presolve/intervals.py and tightening/boxes.py.
#pragma once

#include "arrays.hpp"

namespace glmp {

// The share of its terms' size by which a derived bound is loosened, to cover rounding.
constexpr double OUTWARDS = 1e-14;
// A range this many times its distance from zero is of no more use than an open one.
constexpr double WIDE = 1e6;

struct Interval {
  double lower, upper;

  [[nodiscard]] double width() const { return upper - lower; }
  [[nodiscard]] double middle() const { return (lower + upper) / 2; }
  [[nodiscard]] double nearest(double value) const { return clip(value, lower, upper); }
  [[nodiscard]] Interval within(Interval other) const {
    return {other.lower > lower ? other.lower : lower, other.upper < upper ? other.upper : upper};
  }
  [[nodiscard]] Interval loosened() const {
    return {lower - OUTWARDS * std::abs(lower), upper + OUTWARDS * std::abs(upper)};
  }
  [[nodiscard]] Interval rounded() const {
    return {std::ceil(lower - 1e-6), std::floor(upper + 1e-6)};
  }
  bool operator==(Interval other) const { return lower == other.lower && upper == other.upper; }
};

using Box = std::vector<Interval>;

// The hull of four corners. NaN comes of 0 * inf, where the zero is attained and the infinity not.
inline Interval hull(double a, double b, double c, double d) {
  const auto number = [](double corner) { return std::isnan(corner) ? 0.0 : corner; };
  a = number(a), b = number(b), c = number(c), d = number(d);
  return {std::min(std::min(a, b), std::min(c, d)), std::max(std::max(a, b), std::max(c, d))};
}

inline Interval product(Interval x, Interval y) {
  return hull(x.lower * y.lower, x.lower * y.upper, x.upper * y.lower, x.upper * y.upper);
}

inline Interval square(Interval x) { return product(x, x).within({0, INF}); }

// A range of x, given the ranges of x y and of y.
inline Interval quotient(Interval result, Interval known) {
  const auto [a, b] = result;
  // An end at zero is approached from inside.
  const double c = known.lower == 0 ? 0.0 : known.lower, d = known.upper == 0 ? -0.0 : known.upper;
  const bool avoids_zero = c > 0 || d < 0 || ((a > 0 || b < 0) && (c >= 0 || d <= 0));
  return avoids_zero ? hull(a / c, a / d, b / c, b / d) : Interval{-INF, INF};
}

// A range of x, given the ranges of x^2 and of x.
inline Interval root(Interval squared, Interval known) {
  const double inner = std::sqrt(std::max(squared.lower, 0.0));
  const double outer = std::sqrt(std::max(squared.upper, 0.0));
  const double hole = inner * (1 - 1e-9);  // a root that rounding put just outside still counts
  return {known.lower > -hole ? inner : -outer, known.upper < hole ? -inner : outer};
}

}  // namespace glmp
