// Lines below a curve: tangents where it is convex, and its secant where it is concave.
// relaxations/curve_lines.py gives the reasons.
#pragma once

#include <array>

#include "problem/curve.hpp"
#include "relaxation/tangents.hpp"

namespace glmp {

constexpr double LARGEST_LINE = 1e25;  // a line with larger numbers is of no use to an LP

// sign * curve(y) >= constant + slope * y + the sum of rises * pieces, where y - centre is the
// right pieces' sum less the left ones'. A constant of minus infinity says that there is no line.
struct Estimate {
  static constexpr int TOUCHES = Tangents::DEPTH + 1, PIECES = 2 * TOUCHES;

  double constant = 0, slope = 0, centre = 0;
  std::array<double, PIECES> lengths{}, rises{};  // the right ones, then the left ones
  bool is_tangent = false;
};

// A line above a curve is one below its negative.
class SignedCurve {
 public:
  SignedCurve(const Curve& given, double given_sign);

  // CONVEX or CONCAVE over the range, or UNDEFINED if it has an inflection or a pole inside.
  [[nodiscard]] int bend(Interval range) const;
  [[nodiscard]] Estimate estimate(Interval range, double centre, double reach) const;
  // The centre plus a step, which is cut short where the slope would change too much.
  [[nodiscard]] double stepped(double centre, double step, double nearest) const;

  Curve curve;
  double sign;

 private:
  [[nodiscard]] double value(double y) const { return sign * curve.limit(y); }
  [[nodiscard]] double slope(double y) const { return sign * curve.slope(y); }
  [[nodiscard]] double usable(double centre, Interval ends) const;
  bool put_tangents(Interval ends, double reach, Estimate& line) const;
  bool put_secant(Interval ends, Estimate& line) const;
  [[nodiscard]] double least_value(Interval ends) const;

  bool is_steep_at_zero_;
  double stride_;  // the distance over which an exponential's slope grows by the factor e
};

}  // namespace glmp
