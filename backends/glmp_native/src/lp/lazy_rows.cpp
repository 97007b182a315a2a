#include "lp/lazy_rows.hpp"

#include <numeric>

namespace glmp {
namespace {

constexpr int SHORT_ROW = 3;  // the entries of a plane

Ints row_starts(const Pattern& pattern) {
  Ints starts(pattern.height + 1);
  for (const int i : pattern.rows) ++starts[i + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

bool is_short(const Ints& starts, int i) { return starts[i + 1] - starts[i] <= SHORT_ROW; }

}  // namespace

int count_short_rows(const Pattern& pattern) {
  const Ints starts = row_starts(pattern);
  int count = 0;
  for (int i = 0; i < pattern.height; ++i) count += is_short(starts, i) ? 1 : 0;
  return count;
}

LazySimplex::LazySimplex(const Pattern& pattern, const Kernels& kernels)
    : kernels_(kernels),
      pattern_(pattern),
      rows_(pattern.height, pattern.rows, pattern.columns),
      starts_(row_starts(pattern)),
      lower_(pattern.height),
      upper_(lower_),
      simplex_({0, pattern.width, {}, {}}, kernels),
      waiting_(pattern.height),
      entry_places_(pattern.entries(), NONE),
      first_row_(padded(pattern.width)),
      states_(first_row_ + padded(pattern.height), State::BASIC),
      duals_(lower_),
      activities_(lower_) {
  std::iota(waiting_.begin(), waiting_.end(), 0);
  read_solution();
}

Status LazySimplex::solve(double cutoff, const ShouldStop& should_stop) {
  if (admitted_.empty())
    admit([&](int i) { return !is_short(starts_, i) || lower_[i] == upper_[i]; });
  if (std::exchange(has_new_start_, false)) take_start();
  while (fits_dense(simplex_.pattern())) {
    for (int k = 0; k < length(admitted_); ++k)
      simplex_.set_row(k, lower_[admitted_[k]], upper_[admitted_[k]]);
    // Duals and their rays prove as much with more rows. A point or a primal ray may be cut off.
    const Status status = simplex_.solve(cutoff, should_stop);
    if (status == Status::OPTIMAL && admit_violated()) continue;
    if (status == Status::UNBOUNDED && admit([](int /*i*/) { return true; })) continue;
    read_solution();
    return status;
  }
  return Status::FAILED;
}

// False if no waiting row is needed.
template <class IsNeeded>
bool LazySimplex::admit(IsNeeded is_needed) {
  if (std::none_of(waiting_.begin(), waiting_.end(), is_needed)) return false;
  const auto needed =
      std::stable_partition(waiting_.begin(), waiting_.end(), [&](int i) { return !is_needed(i); });
  Pattern larger = simplex_.pattern();
  for (auto row = needed; row != waiting_.end(); ++row, ++larger.height) {
    admitted_.push_back(*row);
    for (int e = starts_[*row]; e < starts_[*row + 1]; ++e) {
      entry_places_[e] = larger.entries();
      larger.rows.push_back(larger.height);
      larger.columns.push_back(pattern_.columns[e]);
    }
  }
  simplex_.add_rows(larger);
  for (auto row = needed; row != waiting_.end(); ++row) {
    for (int e = starts_[*row]; e < starts_[*row + 1]; ++e)
      simplex_.set_entry(entry_places_[e], rows_.get(e));
  }
  waiting_.erase(needed, waiting_.end());
  return true;
}

void LazySimplex::take_start() {
  admit([&](int i) { return states_[first_row_ + i] != State::BASIC; });
  start_.assign(states_.begin(), states_.begin() + first_row_);
  for (const int i : admitted_) start_.push_back(states_[first_row_ + i]);
  simplex_.start_from(start_);
}

bool LazySimplex::admit_violated() {
  if (waiting_.empty()) return false;
  kernels_.dot_lines(activities_.data(), rows(), point(), pattern_.height);
  return admit([&](int i) {
    const double value = activities_[i];
    return std::max(lower_[i] - value, value - upper_[i]) > Simplex::TOLERANCE;
  });
}

void LazySimplex::read_solution() {
  const States& states = simplex_.states();
  std::copy_n(states.begin(), first_row_, states_.begin());
  for (int k = 0; k < length(admitted_); ++k) {
    states_[first_row_ + admitted_[k]] = states[first_row_ + k];
    duals_[admitted_[k]] = simplex_.duals()[k];
  }
}

}  // namespace glmp
