#include "relaxation/quasidefinite.hpp"

namespace glmp {
namespace {

// A pivot below this share of its entry is rounding. Its equation depends on the earlier ones.
constexpr double LEAST_PIVOT = 1e-15;

int start_of_pack(int place) { return place / LANES * LANES; }

}  // namespace

void Quasidefinite::reset(int order) {
  order_ = order, stride_ = padded(order);
  entries_.assign(static_cast<std::size_t>(order_) * stride_, 0.0);
  inverses_.resize(order_);
  factors_.resize(stride_);
  sums_.resize(stride_);
}

void Quasidefinite::factor(int positive) {
  for (int row = 0; row < order_; ++row) {
    const int first = start_of_pack(row), width = stride_ - first;
    const double entry = at(row, row);
    for (int k = 0; k < row; ++k) factors_[k] = at(k, row) * inverses_[k];
    kernels_.combine_rows(sums_.data(), {&at(0, first), stride_, row, width}, factors_.data());
    kernels_.add(&at(row, first), -1, sums_.data(), width);
    const double pivot = at(row, row), sign = row < positive ? 1 : -1;
    inverses_[row] = sign * pivot > LEAST_PIVOT * std::abs(entry) ? 1 / pivot : 0;
    std::fill(&at(row, first), &at(row, row) + 1, 0.0);
  }
}

void Quasidefinite::solve(Padded& values) {
  values.resize(stride_);
  for (int row = 0; row < order_; ++row) {
    const int first = start_of_pack(row);
    kernels_.add(&values[first], -values[row] * inverses_[row], &at(row, first), stride_ - first);
  }
  for (int row = order_ - 1; row >= 0; --row) {
    const int first = start_of_pack(row);
    double known = 0;
    kernels_.dot_rows(&known, {&at(row, first), stride_, 1, stride_ - first}, &values[first]);
    values[row] = (values[row] - known) * inverses_[row];
  }
}

}  // namespace glmp
