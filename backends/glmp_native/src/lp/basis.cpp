#include "lp/basis.hpp"

#include <cstring>

namespace glmp {
namespace {

constexpr double SINGULAR = 1e-8;
// An exact zero lets whole rows be skipped, so rounding's dust is swept away.
constexpr double DUST = 1e-15;
// A column that must go anyway is preferred as a pivot, even if it is this many times smaller.
constexpr double PREFERENCE = 30;
// A changed row is renewed in place if its own multiplier has this share of their norm.
constexpr double STABLE_SHARE = 1e-3;
// The block takes 8 bytes times the square of this.
constexpr int LARGEST_BLOCK = 6000;

double swept(double value) { return std::abs(value) > DUST ? value : 0.0; }

std::uint64_t hash_of(int entry, double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return scrambled(scrambled(bits) + entry);
}

}  // namespace

Basis::Basis(const Pattern& pattern, const Kernels& kernels)
    : kernels_(kernels), matrix_(pattern), first_row_(padded(pattern.width)) {
  size_arrays();
}

void Basis::add_rows(const Pattern& larger) {
  const Matrix old = std::exchange(matrix_, Matrix(larger));
  for (int e = 0; e < old.pattern.entries(); ++e) matrix_.set(e, old.rows.get(e));
  size_arrays();
}

void Basis::size_arrays() {
  const int height = matrix_.pattern.height, width = matrix_.pattern.width;
  place_.resize(first_row_ + padded(height), NONE);
  step_.resize(place_.size());
  is_stale_.resize(height);
  row_hashes_.resize(height);
  for (Padded* array : {&multipliers_, &by_row_, &by_column_})
    array->resize(padded(std::min(height, width) + 1));
}

void Basis::set_entry(int entry, double value) {
  const double old = matrix_.rows.get(entry);
  if (old == value) return;
  row_hashes_[matrix_.pattern.rows[entry]] += hash_of(entry, value) - hash_of(entry, old);
  matrix_.set(entry, value);
  if (is_basic(matrix_.pattern.columns[entry])) is_stale_[matrix_.pattern.rows[entry]] = 1;
}

void Basis::clear() {
  for (int row = 0; row < size(); ++row) {
    std::fill_n(&at(row, 0), size(), 0.0);
    place_[first_row_ + tight_rows_[row]] = place_[basic_columns_[row]] = NONE;
  }
  tight_rows_.clear();
  basic_columns_.clear();
  updates_ = 0;
}

void Basis::copy_to(Copy& copy) const {
  const int count = size();
  copy.tight_rows = tight_rows_, copy.basic_columns = basic_columns_, copy.updates = updates_;
  copy.row_hashes.resize(count);
  copy.block.resize(static_cast<std::size_t>(count) * count);
  for (std::size_t row = 0; row < tight_rows_.size(); ++row) {
    copy.row_hashes[row] = row_hashes_[tight_rows_[row]];
    std::copy_n(&block_[row * stride_], count, &copy.block[row * count]);
  }
}

void Basis::copy_from(const Copy& copy) {
  clear();
  tight_rows_ = copy.tight_rows, basic_columns_ = copy.basic_columns, updates_ = copy.updates;
  const int count = size();
  for (int row = 0; row < count; ++row) {
    const int i = tight_rows_[row];
    place_[first_row_ + i] = place_[basic_columns_[row]] = row;
    is_stale_[i] = copy.row_hashes[row] != row_hashes_[i] ? 1 : 0;
    std::copy_n(&copy.block[static_cast<std::size_t>(row) * count], count, &at(row, 0));
  }
}

bool Basis::move_to(const States& wanted) {
  int rows = 0, columns = 0;
  for (int k = 0; k < size(); ++k) {
    rows += is_stale_[tight_rows_[k]] || wanted[first_row_ + tight_rows_[k]] == State::BASIC;
    columns += wanted[basic_columns_[k]] != State::BASIC;
  }
  if (2 * std::max(rows, columns) > size()) clear();
  const int updates = updates_;
  shrink_to(wanted);
  set_to_zero(is_stale_);
  grow_to(wanted);
  return updates_ != updates || rows + columns > 0;
}

// Releasing a row and a column reads only the block, so it does not matter that the row is stale.
void Basis::shrink_to(const States& wanted) {
  for (int row = size() - 1; row >= 0; --row) {
    const int i = tight_rows_[row];
    if (wanted[first_row_ + i] != State::BASIC && (!is_stale_[i] || renew(row))) continue;
    int best = 0;
    double largest = 0;
    for (int column = 0; column < size(); ++column) {
      const bool stays = wanted[basic_columns_[column]] == State::BASIC;
      const double merit = std::abs(at(row, column)) * (stays ? 1 : PREFERENCE);
      if (merit > largest) largest = merit, best = column;
    }
    release(row, best);
  }
  for (int column = size() - 1; column >= 0; --column) {
    if (wanted[basic_columns_[column]] == State::BASIC) continue;
    int best = 0;
    for (int row = 1; row < size(); ++row) {
      if (std::abs(at(row, column)) > std::abs(at(best, column))) best = row;
    }
    release(best, column);
  }
}

// Gauss-Jordan elimination with partial pivoting, a column at a time.
void Basis::grow_to(const States& wanted) {
  wanted_rows_.clear();
  for (int v = first_row_; v < first_row_ + matrix_.pattern.height; ++v) {
    if (wanted[v] != State::BASIC && is_basic(v)) wanted_rows_.push_back(v);
  }
  for (int j = 0; j < matrix_.pattern.width && !wanted_rows_.empty(); ++j) {
    if (wanted[j] != State::BASIC || is_basic(j)) continue;
    column(step_, j);
    const auto is_smaller = [&](int a, int b) { return std::abs(step_[a]) < std::abs(step_[b]); };
    int& leaving = *std::max_element(wanted_rows_.begin(), wanted_rows_.end(), is_smaller);
    if (!(std::abs(step_[leaving]) > SINGULAR)) continue;
    find_multipliers(leaving);
    exchange(j, leaving, step_);
    leaving = wanted_rows_.back();
    wanted_rows_.pop_back();
  }
}

// Gives a stale row its new entries in one update (Sherman and Morrison 1950), where releasing it
// and taking it back are two. False if that is unstable.
bool Basis::renew(int row) {
  const double norm = std::sqrt(find_multipliers(first_row_ + tight_rows_[row]));
  const double pivot = multipliers_[row];
  if (!(std::abs(pivot) > STABLE_SHARE * norm)) return false;
  for (int column = 0; column < size(); ++column) at(row, column) /= pivot;
  for (int k = 0; k < size(); ++k) by_row_[k] = -multipliers_[k];
  by_row_[row] = 0;
  kernels_.add_outer(block(), by_row_.data(), &at(row, 0));
  ++updates_;
  return true;
}

void Basis::release(int row, int column) {
  const double factor = -1 / at(row, column);
  for (int k = 0; k < size(); ++k) by_row_[k] = factor * swept(at(k, column));
  by_row_[row] = 0;
  kernels_.add_outer(block(), by_row_.data(), &at(row, 0));
  drop_row(row);
  drop_column(column);
  ++updates_;
}

void Basis::add_move(Padded& step, int variable, double distance) const {
  if (variable >= first_row_) {
    step[variable] -= distance;
  } else {
    kernels_.add_lines(step.data() + first_row_, matrix_.columns.view(), &variable, &distance, 1);
  }
}

void Basis::solve(Padded& step) {
  double* rows = step.data() + first_row_;
  const int count = size();
  for (int k = 0; k < count; ++k) by_row_[k] = -rows[tight_rows_[k]];
  kernels_.combine_rows(by_column_.data(), block(), by_row_.data());
  for (int k = 0; k < count; ++k) step[basic_columns_[k]] = by_column_[k];
  kernels_.add_lines(rows, matrix_.columns.view(), basic_columns_.data(), by_column_.data(), count);
  for (const int i : tight_rows_) rows[i] = 0;
}

void Basis::column(Padded& step, int entering) {
  set_to_zero(step);
  add_move(step, entering, 1);
  solve(step);
}

double Basis::find_multipliers(int leaving) {
  const int count = size();
  const auto add_column = [&](int j, double factor) {
    if (!is_basic(j)) return;
    for (int k = 0; k < count; ++k) multipliers_[k] += factor * at(k, place_[j]);
  };
  std::fill_n(multipliers_.begin(), count, 0.0);
  const Lines rows = matrix_.rows.view();
  if (leaving < first_row_) {
    add_column(leaving, 1);
  } else if (const Line line = rows.lines[leaving - first_row_]; line.first == NONE) {
    for (int e = line.start; e < line.start + line.count; ++e) {
      add_column(rows.indices[e], rows.values[e]);
    }
  } else {
    for (int k = 0; k < count; ++k) {
      const int place = basic_columns_[k] - line.first;
      by_column_[k] = place >= 0 && place < line.count ? rows.values[line.start + place] : 0.0;
    }
    kernels_.dot_rows(multipliers_.data(), block(), by_column_.data());
  }
  double weight = leaving < first_row_ ? 0 : 1;
  for (int k = 0; k < count; ++k) {
    multipliers_[k] = swept(multipliers_[k]);
    weight += multipliers_[k] * multipliers_[k];
  }
  return std::max(weight, LEAST_WEIGHT);
}

void Basis::find_multipliers(const Padded& function) {
  for (int k = 0; k < size(); ++k) by_column_[k] = function[basic_columns_[k]];
  kernels_.dot_rows(multipliers_.data(), block(), by_column_.data());
}

void Basis::eliminate(Padded& function) const {
  // The kernel adds, so the function changes its sign before and after.
  const auto negate = [&] { kernels_.add(function.data(), -2, function.data(), first_row_); };
  negate();
  kernels_.add_lines(function.data(), matrix_.rows.view(), tight_rows_.data(), multipliers_.data(),
                     size());
  negate();
  for (int k = 0; k < size(); ++k) function[first_row_ + tight_rows_[k]] += multipliers_[k];
}

void Basis::row(Padded& entries, int leaving) const {
  set_to_zero(entries);
  if (leaving >= first_row_) {
    const int i = leaving - first_row_;
    const double once = 1;
    kernels_.add_lines(entries.data(), matrix_.rows.view(), &i, &once, 1);
  }
  eliminate(entries);
}

void Basis::overlaps(Padded& step) {
  set_to_zero(step);
  for (int k = 0; k < size(); ++k) step[first_row_ + tight_rows_[k]] = -multipliers_[k];
  solve(step);
}

// A pivot of the whole tableau, of which only the block is kept.
void Basis::exchange(int entering, int leaving, const Padded& column) {
  make_room();
  const double inverse = 1 / column[leaving];
  const int count = size();
  for (int k = 0; k < count; ++k) {
    by_column_[k] = swept(column[basic_columns_[k]]);
    by_row_[k] = -inverse * multipliers_[k];
  }
  std::fill(by_column_.begin() + count, by_column_.begin() + padded(count), 0.0);
  kernels_.add_outer(block(), by_row_.data(), by_column_.data());
  if (entering < first_row_) {
    for (int k = 0; k < count; ++k) at(k, count) = by_row_[k];
    by_column_[count] = 1;
    place_[entering] = count;
    basic_columns_.push_back(entering);
  }
  if (leaving >= first_row_) {
    for (int k = 0; k < length(basic_columns_); ++k) at(count, k) = inverse * by_column_[k];
    place_[leaving] = count;
    tight_rows_.push_back(leaving - first_row_);
  }
  if (entering >= first_row_) drop_row(place_[entering]);
  if (leaving < first_row_) drop_column(place_[leaving]);
  ++updates_;
}

// The last row takes the place of the dropped one, and likewise below.
void Basis::drop_row(int row) {
  const int last = size() - 1, dropped = tight_rows_[row];
  if (row != last) std::copy_n(&at(last, 0), basic_columns_.size(), &at(row, 0));
  std::fill_n(&at(last, 0), basic_columns_.size(), 0.0);
  tight_rows_[row] = tight_rows_[last];
  place_[first_row_ + tight_rows_[row]] = row;
  place_[first_row_ + dropped] = NONE;
  tight_rows_.pop_back();
}

void Basis::drop_column(int column) {
  const int last = length(basic_columns_) - 1, dropped = basic_columns_[column];
  for (int row = 0; row < size(); ++row) {
    at(row, column) = at(row, last);
    at(row, last) = 0;
  }
  basic_columns_[column] = basic_columns_[last];
  place_[basic_columns_[column]] = column;
  place_[dropped] = NONE;
  basic_columns_.pop_back();
}

void Basis::make_room() {
  if (size() < stride_) return;
  if (size() >= LARGEST_BLOCK) throw std::length_error("the basis is too large to be kept dense");
  // An odd number of cache lines keeps a column from falling into one set of the cache.
  const int stride = padded(stride_ + stride_ / 3 + 1) | LANES;
  Padded larger(static_cast<std::size_t>(stride) * stride);
  for (int row = 0; row < size(); ++row) {
    std::copy_n(&at(row, 0), size(), &larger[static_cast<std::size_t>(row) * stride]);
  }
  block_.swap(larger);
  stride_ = stride;
}

}  // namespace glmp
