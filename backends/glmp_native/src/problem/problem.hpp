// A problem without forms, and the values of its functions. As presolve/problem.py.
#pragma once

#include "fields.hpp"

namespace glmp {

// coefficient * x[left] * x[right], in the function `row`.
struct Product {
  int row, left, right;
  double coefficient;
};

// A matrix that never changes.
class FixedMatrix {
 public:
  FixedMatrix(const Fields& given, const Kernels& kernels);

  // Its first `count` rows times x.
  void times(const double* x, double* out, int count) const;

  Pattern pattern;
  Floats values;
  Ints starts;  // of each row's entries, and their end

 private:
  const Kernels& kernels_;
  LineStore rows_;
  mutable Padded x_;
};

// Minimise function 0 plus `constant`, with each other function between its sides.
struct Problem {
  Problem(const Fields& given, const Kernels& kernels);

  [[nodiscard]] int size() const { return length(bounds); }
  [[nodiscard]] int row_count() const { return length(sides); }

  [[nodiscard]] double objective(const Floats& x) const;
  void functions(const Floats& x, Floats& values) const;
  void add_nonlinear(const Floats& x, Floats& values) const;
  // The size of what a function sums, against which its violation is judged.
  [[nodiscard]] double magnitude(int row, const Floats& x) const;
  // How far a value is above the row's upper side, or minus how far below its lower one.
  [[nodiscard]] double outside(int row, double value) const {
    return value - sides[row].nearest(value);
  }

  // Calls visit(row, variable, slope) for each addend of the nonlinear terms' gradients.
  template <class Visit>
  void for_slopes(const Floats& x, Visit visit) const {
    for (const auto& [row, left, right, coefficient] : products) {
      visit(row, left, coefficient * x[right]);
      visit(row, right, coefficient * x[left]);
    }
  }

  Box bounds, sides;
  Bools integer, is_factor, is_nonlinear_row, is_equation;
  double constant;
  FixedMatrix linear;
  std::vector<Product> products;
  Ints product_starts;  // of each row's products, and their end
};

}  // namespace glmp
