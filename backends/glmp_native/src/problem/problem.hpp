// A problem without forms, and the values of its functions. As presolve/problem.py.
#pragma once

#include "problem/curve.hpp"

namespace glmp {

// coefficient * x[left] * x[right], in the function `row`.
struct Product {
  int row, left, right;
  double coefficient;
};

// coefficient * a curve, in the function `row`.
struct CurveTerm {
  int row, curve;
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
  [[nodiscard]] double function(int row, const Floats& x) const;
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
    for (const auto& [row, k, coefficient] : curve_terms) {
      const int j = curves[k].argument;
      visit(row, j, kept_within(coefficient * curves[k].slope(x[j]), STEEPEST));
    }
  }

  // Calls visit(row, first, second, value) for each addend of the functions' Hessians.
  template <class Visit>
  void for_bends(const Floats& x, Visit visit) const {
    for (const auto& [row, left, right, coefficient] : products) {
      visit(row, left, right, coefficient);
      visit(row, right, left, coefficient);
    }
    for (const auto& [row, k, coefficient] : curve_terms) {
      const int j = curves[k].argument;
      visit(row, j, j, kept_within(coefficient * curves[k].second_derivative(x[j]), STEEPEST));
    }
  }

  static constexpr double STEEPEST = 1e20;  // stands for the slope at a pole

  Box bounds, sides;
  Bools integer, is_factor, is_nonlinear_row, is_equation;
  double constant;
  FixedMatrix linear;
  std::vector<Product> products;
  std::vector<Curve> curves;
  std::vector<CurveTerm> curve_terms;
  Ints product_starts, curve_starts;  // of each row's terms, and their end

 private:
  void read_curve_terms(const Fields& given);
  template <class Visit>
  void for_nonlinear_terms(int row, const Floats& x, Visit visit) const;
  template <class Visit>
  void for_terms(int row, const Floats& x, Visit visit) const;
};

}  // namespace glmp
