#include "relaxation/planes.hpp"

namespace glmp {
namespace {

// Beyond this an end of a range makes a plane too steep for any LP solver.
constexpr double LARGEST_END = 1e15;

bool is_huge(double end) { return std::abs(end) > LARGEST_END; }

std::vector<Plane> read_planes(const Fields& given, const Monomials& monomials, int size) {
  const Ints products = given.indices("product", monomials.count());
  const int count = length(products);
  const Ints a = given.indices("a", 2 * size, count), b = given.indices("b", 2 * size, count);
  const Floats signs = given.floats("sign", count);
  std::vector<Plane> planes(count);
  for (int p = 0; p < count; ++p) {
    const int k = products[p];
    planes[p] = {k, monomials.left[k], monomials.right[k], a[p] >= size, b[p] >= size, signs[p]};
  }
  return planes;
}

}  // namespace

PlacedPlanes::PlacedPlanes(const Fields& given, const Monomials& monomials, int size, int row_count)
    : planes_(read_planes(given["planes"], monomials, size)),
      rows_(given.indices("rows", row_count, length(planes_))),
      multipliers_(given.floats("multipliers", length(planes_))),
      margins_(given.floats("margins", length(planes_))) {
  for (int p = 0; p < length(planes_); ++p) {
    if (planes_[p].left == planes_[p].right) secants_.push_back(p);
  }
}

void PlacedPlanes::fill(Template& lp, int first_blank, const Box& bounds) const {
  const int count = length(planes_);
  for (int p = 0; p < count; ++p) {
    const Plane& plane = planes_[p];
    double a = plane.a(bounds), b = plane.b(bounds);
    // Where one factor is fixed, the plane is exact whatever stands for the other's end.
    if (is_huge(a) && bounds[plane.right].width() == 0) a = 0;
    if (is_huge(b) && bounds[plane.left].width() == 0) b = 0;
    double constant = margins_[p] * (a * a + b * b) - a * b;
    if (is_huge(a) || is_huge(b)) a = b = 0, constant = -plane.sign * INF;
    lp.add(first_blank + p, multipliers_[p] * b);
    lp.add(first_blank + count + p, multipliers_[p] * a);
    lp.add(first_blank + 2 * count + p, multipliers_[p] * constant);
  }
}

void PlacedPlanes::find_misses(const Box& bounds, const Floats& point, Floats& misses) const {
  for (const int p : secants_) {
    misses[planes_[p].product] = std::max(-1e30, planes_[p].gap(bounds, point));
  }
}

void PlacedPlanes::add_curvature(const Floats& weights, Floats& curvature) const {
  for (const int p : secants_) curvature[planes_[p].left] -= weights[rows_[p]] * multipliers_[p];
}

}  // namespace glmp
