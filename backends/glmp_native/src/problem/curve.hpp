// A function of one variable, convex or concave on each side of zero. As modeling/curves.py.
#pragma once

#include "fields.hpp"

namespace glmp {

constexpr int CONVEX = 1, CONCAVE = -1, UNDEFINED = 0;
constexpr double TINY = 1e-300;  // stands for a value that underflows

class Curve {
 public:
  explicit Curve(const Fields& given);

  // The value, or the limit at an end of the domain. At a pole, the zero's sign counts.
  [[nodiscard]] double limit(double y) const;
  [[nodiscard]] double slope(double y) const;
  [[nodiscard]] double second_derivative(double y) const;
  // Where the curve takes a value, left (-1) or right (1) of its turning point. It may be NaN.
  [[nodiscard]] double inverse(double value, int side) const;
  // The value kept finite, so that sums of values stay numbers.
  [[nodiscard]] double at(double y) const;

  // curve_ranges.cpp. Both are rounded outwards, and crossed where there is no such point.
  [[nodiscard]] Interval image(Interval range) const;
  [[nodiscard]] Interval preimage(Interval range, Interval values) const;

  int argument = NONE;
  int left_bend, right_bend;
  bool is_defined_at_zero, is_scale_free, has_kink;
  double turning_point;

 private:
  enum class Kind : std::uint8_t { POWER, LOG, EXP, ABS, X_LOG_X };

  [[nodiscard]] double exponential(double y) const;

  Kind kind_;
  double parameter_ = 0;  // a power's exponent, or an exponential's base
  double log_base_ = 0;
};

// Of a `Curves` of presolve/curve_terms.py, over `size` variables.
std::vector<Curve> read_curves(const Fields& given, int size);

}  // namespace glmp
