#include "problem/problem.hpp"

namespace glmp {
namespace {

Ints starts_of(const Ints& rows, int count) {
  require(std::is_sorted(rows.begin(), rows.end()), "terms are not sorted by row");
  Ints starts(count + 1);
  for (const int row : rows) ++starts[row + 1];
  for (int row = 0; row < count; ++row) starts[row + 1] += starts[row];
  return starts;
}

}  // namespace

FixedMatrix::FixedMatrix(const Fields& given, const Kernels& kernels)
    : pattern(given.pattern()),
      values(given.floats("values", pattern.entries())),
      starts(starts_of(pattern.rows, pattern.height)),
      kernels_(kernels),
      rows_(pattern.height, pattern.rows, pattern.columns),
      x_(padded(pattern.width)) {
  for (int e = 0; e < pattern.entries(); ++e) rows_.set(e, values[e]);
}

void FixedMatrix::times(const double* x, double* out, int count) const {
  std::copy_n(x, pattern.width, x_.begin());
  kernels_.dot_lines(out, rows_.view(), x_.data(), count);
}

Problem::Problem(const Fields& given, const Kernels& kernels)
    : bounds(given.box()),
      sides(given.box(NONE, "row_lower", "row_upper")),
      integer(given.bools("integer", size())),
      is_factor(size()),
      is_nonlinear_row(row_count()),
      is_equation(given.bools("is_equation", row_count())),
      constant(given.number("constant")),
      linear(given["linear"], kernels) {
  require(row_count() > 0 && linear.pattern.height == row_count() && linear.pattern.width == size(),
          "the problem's matrix has the wrong shape");
  const Fields terms = given["products"];
  const Ints rows = terms.indices("row", row_count());
  const Ints left = terms.indices("left", size(), length(rows));
  const Ints right = terms.indices("right", size(), length(rows));
  const Floats coefficients = terms.floats("coefficient", length(rows));
  for (int t = 0; t < length(rows); ++t) {
    products.push_back({rows[t], left[t], right[t], coefficients[t]});
    is_factor[left[t]] = is_factor[right[t]] = is_nonlinear_row[rows[t]] = 1;
  }
  product_starts = starts_of(rows, row_count());
  read_curve_terms(given["curves"]);
}

void Problem::read_curve_terms(const Fields& given) {
  curves = read_curves(given["curves"], size());
  Ints rows = given.indices("row", row_count());
  const Ints used = given.indices("curve", length(curves), length(rows));
  const Floats coefficients = given.floats("coefficient", length(rows));
  for (int t = 0; t < length(rows); ++t) {
    curve_terms.push_back({rows[t], used[t], coefficients[t]});
    is_factor[curves[used[t]].argument] = is_nonlinear_row[rows[t]] = 1;
  }
  std::stable_sort(curve_terms.begin(), curve_terms.end(),
                   [](const CurveTerm& a, const CurveTerm& b) { return a.row < b.row; });
  std::sort(rows.begin(), rows.end());
  curve_starts = starts_of(rows, row_count());
}

// Calls visit(value) for each of a row's products and curves, and below for all its terms.
template <class Visit>
void Problem::for_nonlinear_terms(int row, const Floats& x, Visit visit) const {
  for (int t = product_starts[row]; t < product_starts[row + 1]; ++t) {
    visit(products[t].coefficient * x[products[t].left] * x[products[t].right]);
  }
  for (int t = curve_starts[row]; t < curve_starts[row + 1]; ++t) {
    const Curve& curve = curves[curve_terms[t].curve];
    visit(curve_terms[t].coefficient * curve.at(x[curve.argument]));
  }
}

template <class Visit>
void Problem::for_terms(int row, const Floats& x, Visit visit) const {
  for (int e = linear.starts[row]; e < linear.starts[row + 1]; ++e) {
    visit(linear.values[e] * x[linear.pattern.columns[e]]);
  }
  for_nonlinear_terms(row, x, visit);
}

double Problem::objective(const Floats& x) const { return function(0, x) + constant; }

double Problem::function(int row, const Floats& x) const {
  double sum = 0;
  for_terms(row, x, [&](double term) { sum += term; });
  return sum;
}

void Problem::functions(const Floats& x, Floats& values) const {
  values.resize(row_count());
  linear.times(x.data(), values.data(), row_count());
  add_nonlinear(x, values);
}

void Problem::add_nonlinear(const Floats& x, Floats& values) const {
  for (int row = 0; row < row_count(); ++row) {
    for_nonlinear_terms(row, x, [&](double term) { values[row] += term; });
  }
}

double Problem::magnitude(int row, const Floats& x) const {
  double sum = 0;
  for_terms(row, x, [&](double term) { sum += std::abs(term); });
  return sum;
}

}  // namespace glmp
