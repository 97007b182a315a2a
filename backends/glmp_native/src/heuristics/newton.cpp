#include "heuristics/newton.hpp"

namespace glmp {
namespace {

constexpr int NEWTON_STEPS = 12, LARGEST_DENSE = 600;
// Damping lets dependent rows and flat directions through.
constexpr double DAMPING = 1e-13;

// How many times the change fits before the value meets an end.
double distance(double value, double change, Interval range) {
  if (change == 0) return INF;
  return std::max(((change > 0 ? range.upper : range.lower) - value) / change, 0.0);
}

}  // namespace

void Newton::move(Floats& x, Floats weights) {
  is_active_ = problem_.is_equation;
  for (int row = 1; row < length(weights); ++row) is_active_[row] |= weights[row] != 0 ? 1 : 0;
  is_free_.assign(x.size(), 1);
  for (int step = 0; step < NEWTON_STEPS && choose_unknowns(x); ++step) {
    build_system(x, weights);
    scale_system();
    if (!solve_system()) return;
    for (int row = 1; row < length(weights); ++row) {
      const int place = row_place_[row];
      weights[row] = place == NONE ? 0 : right_side(place) * scales_[place] / scales_[0];
    }
    if (!take_step(x)) return;
  }
}

bool Newton::choose_unknowns(const Floats& x) {
  problem_.functions(x, functions_);
  variable_place_.assign(x.size(), NONE);
  row_place_.assign(functions_.size(), NONE);
  order_ = 0;
  for (int j = 0; j < problem_.size(); ++j) {
    const auto [lower, upper] = problem_.bounds[j];
    if (problem_.integer[j] != 0 || !(x[j] > lower && x[j] < upper)) is_free_[j] = 0;
    if (is_free_[j] != 0) variable_place_[j] = order_++;
  }
  free_count_ = order_;
  for (int row = 1; row < problem_.row_count(); ++row) {
    if (problem_.outside(row, functions_[row]) != 0) is_active_[row] = 1;
    if (is_active_[row] != 0) row_place_[row] = order_++;
  }
  return free_count_ > 0 && order_ <= LARGEST_DENSE;
}

// The upper left block and the rows below it. With no weights, the step is the shortest one.
void Newton::build_system(const Floats& x, const Floats& weights) {
  stride_ = padded(order_ + 1);
  system_.assign(static_cast<std::size_t>(order_) * stride_, 0.0);
  const auto add_slope = [&](int row, int j, double slope) {
    const int column = variable_place_[j];
    if (column == NONE) return;
    if (row_place_[row] != NONE) at(row_place_[row], column) += slope;
    if (row == 0 && !weights.empty()) right_side(column) -= slope;
  };
  const FixedMatrix& linear = problem_.linear;
  for (int row = 0; row < problem_.row_count(); ++row) {
    if (row > 0 && row_place_[row] == NONE) continue;
    for (int e = linear.starts[row]; e < linear.starts[row + 1]; ++e) {
      add_slope(row, linear.pattern.columns[e], linear.values[e]);
    }
    const auto [floor, cap] = problem_.sides[row];
    const double value = functions_[row];
    if (row > 0) right_side(row_place_[row]) = (value - floor < cap - value ? floor : cap) - value;
  }
  problem_.for_slopes(x, add_slope);
  if (weights.empty()) {
    for (int k = 0; k < free_count_; ++k) at(k, k) = 1;
    return;
  }
  problem_.for_bends(x, [&](int row, int left, int right, double bend) {
    const int first = variable_place_[left], second = variable_place_[right];
    if (first != NONE && second != NONE) at(first, second) += weights[row] * bend;
  });
}

// The Hessian and each row get entries of up to 1. Then the rows are mirrored.
void Newton::scale_system() {
  scales_.assign(order_, 0.0);
  double unit = 1e-300;
  for (int row = 0; row < order_; ++row) {
    double largest = 0;
    for (int k = 0; k < free_count_; ++k) largest = std::max(largest, std::abs(at(row, k)));
    if (row < free_count_) unit = std::max({unit, largest, std::abs(right_side(row))});
    if (largest > 0) scales_[row] = 1 / largest;
  }
  std::fill_n(scales_.begin(), free_count_, 1 / unit);
  for (int row = 0; row < order_; ++row) {
    for (int k = 0; k < free_count_; ++k) at(row, k) *= scales_[row];
    for (int k = 0; k < free_count_ && row >= free_count_; ++k) at(k, row) = at(row, k);
    right_side(row) *= scales_[row];
    at(row, row) += row < free_count_ ? DAMPING : -DAMPING;
  }
}

// Gaussian elimination with partial pivoting. The solution takes the right side's place.
bool Newton::solve_system() {
  for (int k = 0; k < order_; ++k) {
    int best = k;
    for (int row = k + 1; row < order_; ++row) {
      if (std::abs(at(row, k)) > std::abs(at(best, k))) best = row;
    }
    const int first = k / LANES * LANES, count = stride_ - first;
    if (best != k) std::swap_ranges(&at(k, first), &at(k, first) + count, &at(best, first));
    const double factor = -1 / at(k, k);
    for (int row = k + 1; row < order_; ++row) {
      if (at(row, k) != 0) kernels_.add(&at(row, first), factor * at(row, k), &at(k, first), count);
    }
  }
  for (int k = order_ - 1; k >= 0; --k) {
    double rest = right_side(k);
    for (int j = k + 1; j < order_; ++j) rest -= at(k, j) * right_side(j);
    right_side(k) = rest / at(k, k);
    if (!std::isfinite(right_side(k))) return false;
  }
  return true;
}

// As far as the first bound or row in the way. False once x has settled.
bool Newton::take_step(Floats& x) {
  step_.resize(x.size());
  change_.resize(functions_.size());
  double share = 1;
  bool is_small = true;
  for (int j = 0; j < problem_.size(); ++j) {
    step_[j] = variable_place_[j] == NONE ? 0 : right_side(variable_place_[j]);
    share = std::min(share, distance(x[j], step_[j], problem_.bounds[j]));
    is_small = is_small && std::abs(step_[j]) <= 1e-9 * (std::abs(x[j]) + 1e-3);
  }
  problem_.linear.times(step_.data(), change_.data(), problem_.row_count());
  problem_.for_slopes(x, [&](int row, int j, double slope) { change_[row] += slope * step_[j]; });
  const auto to_side = [&](int row) {
    return is_active_[row] != 0 ? INF
                                : distance(functions_[row], change_[row], problem_.sides[row]);
  };
  for (int row = 1; row < problem_.row_count(); ++row) share = std::min(share, to_side(row));
  for (int row = 1; row < problem_.row_count(); ++row)
    is_active_[row] |= to_side(row) <= share ? 1 : 0;
  for (int j = 0; j < problem_.size(); ++j) {
    const Interval range = problem_.bounds[j];
    const bool is_stopped = distance(x[j], step_[j], range) <= share;
    x[j] = is_stopped ? range.nearest(step_[j] * INF) : x[j] + share * step_[j];
  }
  return share < 1 || !is_small;
}

}  // namespace glmp
