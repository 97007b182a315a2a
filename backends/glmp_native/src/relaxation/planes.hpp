// McCormick's (1976) planes, and the secants of squares. As relaxations/planes.py.
#pragma once

#include "relaxation/monomials.hpp"
#include "relaxation/template.hpp"

namespace glmp {

// x y = b x + a y - a b + (x - a)(y - b), where a and b are ends of the ranges of x and y.
struct Plane {
  int product, left, right;
  bool is_a_upper, is_b_upper;
  double sign;  // 1 below the product, -1 above it

  [[nodiscard]] double a(const Box& bounds) const {
    return is_a_upper ? bounds[left].upper : bounds[left].lower;
  }
  [[nodiscard]] double b(const Box& bounds) const {
    return is_b_upper ? bounds[right].upper : bounds[right].lower;
  }
  // The product minus the plane.
  [[nodiscard]] double gap(const Box& bounds, const Floats& x) const {
    return (x[left] - a(bounds)) * (x[right] - b(bounds));
  }
};

// Planes as terms of an LP: each is added to its row with its multiplier.
class PlacedPlanes {
 public:
  PlacedPlanes(const Fields& given, const Monomials& monomials, int size, int row_count);

  [[nodiscard]] int blank_count() const { return 3 * length(planes_); }
  void fill(Template& lp, int first_blank, const Box& bounds) const;
  // Each square with a secant, minus that secant.
  void find_misses(const Box& bounds, const Floats& point, Floats& misses) const;
  // Adds each variable's weight on (x - lower)(upper - x), the slack in its square's secant.
  void add_curvature(const Floats& weights, Floats& curvature) const;

 private:
  std::vector<Plane> planes_;
  Ints rows_, secants_;
  Floats multipliers_, margins_;
};

}  // namespace glmp
