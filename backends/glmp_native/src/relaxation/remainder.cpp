#include "relaxation/remainder.hpp"

#include <numeric>

namespace glmp {
namespace {

constexpr int LARGEST_REMAINDER = 10'000;

}  // namespace

Remainder::Remainder(const Fields& given, int size, int row_count, const Kernels& kernels)
    : row(given.index("row", row_count)),
      sign(given.number("sign")),
      variables(given.indices("variables", size)),
      kernels_(&kernels),
      operand_(padded(count())),
      product_(operand_) {
  require(count() <= LARGEST_REMAINDER, "a remainder is too large");
  const Floats entries = given.table("matrix", count() * count());
  matrix_.resize(count() * operand_.size());
  for (int i = 0; i < count(); ++i) {
    std::copy_n(&entries[i * count()], count(), &matrix_[i * operand_.size()]);
  }
  for (const double entry : matrix_) sizes_.push_back(std::abs(entry));
}

// Leaves the matrix times the operand in the product.
double Remainder::square_of_operand(Padded& matrix) const {
  const int width = length(operand_);
  kernels_->combine_rows(product_.data(), {matrix.data(), width, count(), width}, operand_.data());
  return std::inner_product(operand_.begin(), operand_.end(), product_.begin(), 0.0);
}

const Padded& Remainder::times(const double* point) const {
  for (int i = 0; i < count(); ++i) operand_[i] = point[variables[i]];
  square_of_operand(matrix_);
  return product_;
}

void Remainder::fill(Template& lp, int first_blank, const double* anchor) const {
  for (int i = 0; i < count(); ++i) operand_[i] = std::abs(anchor[i]);
  const double size = square_of_operand(sizes_);
  std::copy_n(anchor, count(), operand_.begin());
  const double value = square_of_operand(matrix_);
  for (int i = 0; i < count(); ++i) lp.add(first_blank + i, 2 * sign * product_[i]);
  lp.add(first_blank + count(), -sign * (value + (2 * CARRIED + EPSILON * count()) * size));
}

double Remainder::shortfall(const double* anchor, const Floats& point) const {
  for (int i = 0; i < count(); ++i) operand_[i] = point[variables[i]] - anchor[i];
  return square_of_operand(matrix_);
}

double Remainder::value(const Floats& point) const {
  for (int i = 0; i < count(); ++i) operand_[i] = point[variables[i]];
  return sign * square_of_operand(matrix_);
}

}  // namespace glmp
