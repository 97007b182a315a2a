#include "problem/curve.hpp"

#include <array>

namespace glmp {
namespace {

constexpr std::array KIND_NAMES = {"Power", "Log", "Exp", "Abs", "XLogX"};
constexpr double LARGEST_VALUE = 1e150;

// `pow` costs many times as much as the operations behind a ratio and a cube's slope.
double power(double y, double exponent) {
  if (exponent == -1) return 1 / y;
  if (exponent == -2) return 1 / (y * y);
  return exponent == 2 ? y * y : std::pow(y, exponent);
}

}  // namespace

Curve::Curve(const Fields& given)
    : is_defined_at_zero(given.flag("is_defined_at_zero")),
      is_scale_free(given.flag("is_scale_free")),
      has_kink(given.flag("has_kink")),
      turning_point(given.number("turning_point")),
      kind_(named<Kind>(KIND_NAMES, given.type_name())) {
  const std::vector<Fields> bends = given["bends"].items();
  require_length(bends, 2, "bends");
  left_bend = bends[0].index("real", CONVEX + 1, CONCAVE);
  right_bend = bends[1].index("real", CONVEX + 1, CONCAVE);
  if (kind_ == Kind::POWER) parameter_ = given.number("exponent");
  if (kind_ == Kind::EXP) parameter_ = given.number("base"), log_base_ = std::log(parameter_);
}

double Curve::exponential(double y) const {
  return parameter_ == M_E ? std::exp(y) : std::pow(parameter_, y);
}

double Curve::limit(double y) const {
  switch (kind_) {
    case Kind::POWER: return power(y, parameter_);
    case Kind::LOG: return std::log(y);
    case Kind::EXP: return exponential(y);
    case Kind::ABS: return std::abs(y);
    case Kind::X_LOG_X: return y == 0 ? 0 : y * std::log(y);
  }
  return NAN;
}

double Curve::slope(double y) const {
  switch (kind_) {
    case Kind::POWER: return parameter_ * power(y, parameter_ - 1);
    case Kind::LOG: return 1 / y;
    case Kind::EXP: return log_base_ * exponential(y);
    case Kind::ABS: return y == 0 ? 0 : std::copysign(1.0, y);
    case Kind::X_LOG_X: return std::log(y) + 1;
  }
  return NAN;
}

double Curve::second_derivative(double y) const {
  switch (kind_) {
    case Kind::POWER: return parameter_ * (parameter_ - 1) * power(y, parameter_ - 2);
    case Kind::LOG: return -1 / (y * y);
    case Kind::EXP: return log_base_ * log_base_ * exponential(y);
    case Kind::ABS: return 0;
    case Kind::X_LOG_X: return 1 / y;
  }
  return NAN;
}

double Curve::inverse(double value, int side) const {
  switch (kind_) {
    case Kind::POWER: return side * power(std::abs(value), 1 / parameter_);
    case Kind::LOG: return std::exp(value);
    case Kind::EXP: return std::log(value) / log_base_;
    case Kind::ABS: return side * value;
    case Kind::X_LOG_X: return NAN;
  }
  return NAN;
}

double Curve::at(double y) const { return kept_within(limit(y), LARGEST_VALUE); }

std::vector<Curve> read_curves(const Fields& given, int size) {
  std::vector<Curve> kinds, curves;
  for (const Fields& kind : given["kinds"].items()) kinds.emplace_back(kind);
  const Ints kind = given.indices("kind", length(kinds));
  const Ints arguments = given.indices("argument", size, length(kind));
  for (int k = 0; k < length(kind); ++k)
    curves.emplace_back(kinds[kind[k]]).argument = arguments[k];
  return curves;
}

}  // namespace glmp
