// The term sign * x' matrix x in a row, over some variables. As in relaxations/tangents.py.
#pragma once

#include "relaxation/template.hpp"

namespace glmp {

// The matrix is semidefinite.
class Remainder {
 public:
  Remainder(const Fields& given, int size, int row_count, const Kernels& kernels);

  [[nodiscard]] int count() const { return length(variables); }
  [[nodiscard]] const double* matrix_row(int i) const { return &matrix_[i * padded(count())]; }
  // The matrix times the point's values of the variables. It lasts until the next call.
  const Padded& times(const double* point) const;

  void fill(Template& lp, int first_blank, const double* anchor) const;
  [[nodiscard]] double shortfall(const double* anchor, const Floats& point) const;
  [[nodiscard]] double value(const Floats& point) const;

  int row;
  double sign;
  Ints variables;

 private:
  double square_of_operand(Padded& matrix) const;

  const Kernels* kernels_;
  mutable Padded matrix_, sizes_, operand_, product_;
};

}  // namespace glmp
