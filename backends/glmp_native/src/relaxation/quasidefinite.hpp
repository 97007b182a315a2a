// Equations [[H, J'], [J, -D]] with H and D positive definite. Their factors U' diag U exist in any
// order (Vanderbei 1995), so there is no pivoting, and half the work of Gaussian elimination.
#pragma once

#include "arrays.hpp"

namespace glmp {

class Quasidefinite {
 public:
  explicit Quasidefinite(const Kernels& kernels) : kernels_(kernels) {}

  [[nodiscard]] int order() const { return order_; }
  // All zero. Only the upper triangle is read.
  void reset(int order);
  double& at(int row, int column) { return entries_[row * stride_ + column]; }

  // H has `positive` rows.
  void factor(int positive);
  // The solution takes the right side's place.
  void solve(Padded& values);

 private:
  const Kernels& kernels_;
  int order_ = 0, stride_ = 0;
  Padded entries_;  // then diag U, without its diagonal
  Floats inverses_;
  Padded factors_, sums_;
};

}  // namespace glmp
