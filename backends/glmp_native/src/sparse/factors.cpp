#include "sparse/factors.hpp"

namespace glmp {
namespace {

constexpr double SINGULAR = 1e-10;
// An exact zero ends a chain of work, so rounding's dust is swept away.
constexpr double DUST = 1e-15;
// The sparsest row is the pivot, among those with this share of the column's largest entry.
constexpr double THRESHOLD = 0.1;
// With more entries than this share of the matrix's own and a few, GLOP is the faster.
constexpr int MOST_FILL = 2, FREE_ENTRIES = 10'000;
constexpr int MOST_UPDATES = 400;
constexpr int STEPS_TO_FACTOR_AN_ENTRY = 15;

void subtract(SparseVector& x, Entries::Span line, double factor) {
  for (const auto [index, value] : line) x.add(index, -factor * value);
}

double swept(double value) { return std::abs(value) > DUST ? value : 0.0; }

}  // namespace

Factors::Factors(int size) : size_(size), placed_part_(size), open_part_(size) {}

// Singletons cause no fill-in. The rest goes column by column, the shortest first.
bool Factors::factor(const Entries& columns) {
  for (Entries* part : {&lower_, &upper_, &etas_}) part->clear();
  inverse_pivots_.clear(), column_at_.clear(), row_at_.clear(), eta_pivots_.clear();
  place_of_row_.assign(size_, NONE), place_of_column_.assign(size_, NONE);
  wear_ = 0;
  rows_.transpose(columns);
  take_singletons(columns, rows_, true);
  take_singletons(rows_, columns, false);

  std::vector<std::pair<int, int>> rest;
  for (int j = 0; j < size_; ++j) {
    if (place_of_column_[j] == NONE) rest.emplace_back(columns[j].size(), j);
  }
  std::sort(rest.begin(), rest.end());
  for (const auto& [count, j] : rest) {
    eliminate(j, columns);
    if ((lower_.size() + upper_.size() - FREE_ENTRIES) / MOST_FILL > columns.size()) return false;
  }
  for (int i = 0; i < size_; ++i) {
    if (place_of_row_[i] == NONE) place(i, NONE, -1);
  }
  lower_.renumber(place_of_row_);
  lower_rows_.transpose(lower_);
  upper_rows_.transpose(upper_);
  return true;
}

// Leaves in `counts_` how many open entries each line has.
void Factors::take_singletons(const Entries& lines, const Entries& crossing, bool are_columns) {
  const Ints& own_places = are_columns ? place_of_column_ : place_of_row_;
  const Ints& crossing_places = are_columns ? place_of_row_ : place_of_column_;
  const auto is_open = [&](const Entry& entry) { return crossing_places[entry.index] == NONE; };
  counts_.assign(size_, 0);
  queue_.clear();
  for (int k = 0; k < size_; ++k) {
    if (own_places[k] != NONE) continue;
    counts_[k] = static_cast<int>(std::count_if(lines[k].begin(), lines[k].end(), is_open));
    if (counts_[k] == 1) queue_.push_back(k);
  }
  for (int next = 0; next < length(queue_); ++next) {
    const int k = queue_[next];
    const Entry* pivot = std::find_if(lines[k].begin(), lines[k].end(), is_open);
    if (pivot == lines[k].end() || !(std::abs(pivot->value) > SINGULAR)) continue;
    if (are_columns) {
      place_singleton(pivot->index, k, lines);
    } else {
      place_singleton(k, pivot->index, crossing);
    }
    for (const Entry& entry : crossing[pivot->index]) {
      if (--counts_[entry.index] == 1) queue_.push_back(entry.index);
    }
  }
}

// The column meets no row whose pivot has entries in L, so it needs no elimination.
void Factors::place_singleton(int row, int column, const Entries& columns) {
  const Entries::Span line = columns[column];
  const auto is_pivot = [&](const Entry& entry) { return entry.index == row; };
  const double pivot = std::find_if(line.begin(), line.end(), is_pivot)->value;
  for (const auto [i, value] : line) {
    if (place_of_row_[i] != NONE) {
      upper_.add(place_of_row_[i], value);
    } else if (i != row) {
      lower_.add(i, value / pivot);
    }
  }
  place(row, column, pivot);
}

// One step of the left-looking method (Gilbert and Peierls 1988).
void Factors::eliminate(int column, const Entries& columns) {
  const auto add = [&](Entries::Span line, double factor) {
    for (const auto [i, value] : line) {
      if (place_of_row_[i] == NONE) {
        open_part_.add(i, factor * value);
      } else {
        placed_part_.add(place_of_row_[i], factor * value);
      }
    }
  };
  placed_part_.clear(), open_part_.clear();
  add(columns[column], 1);
  placed_part_.forwards([&](int k, double value) { add(lower_[k], -value); });

  double largest = 0;
  open_part_.forwards([&](int, double value) { largest = std::max(largest, std::abs(value)); });
  if (!(largest > SINGULAR)) return;
  int row = NONE;
  open_part_.forwards([&](int i, double value) {
    const bool is_stable = std::abs(value) >= THRESHOLD * largest;
    if (is_stable && (row == NONE || counts_[i] < counts_[row])) row = i;
  });
  const double pivot = open_part_[row];
  placed_part_.forwards([&](int k, double value) { upper_.add(k, value); });
  open_part_.forwards([&](int i, double value) {
    if (i == row || swept(value) == 0) return;
    lower_.add(i, value / pivot);
    counts_[i] = std::min(counts_[i] + counts_[row] / 2, size_);  // a guess at the fill-in
  });
  place(row, column, pivot);
}

void Factors::place(int row, int column, double pivot) {
  place_of_row_[row] = length(row_at_);
  if (column != NONE) place_of_column_[column] = length(row_at_);
  row_at_.push_back(row), column_at_.push_back(column), inverse_pivots_.push_back(1 / pivot);
  lower_.end_line(), upper_.end_line();
}

void Factors::solve(SparseVector& x) const {
  x.forwards([&](int k, double value) { subtract(x, lower_[k], value); });
  x.backwards([&](int k, double value) {
    x.set(k, swept(value * inverse_pivots_[k]));
    if (x[k] != 0) subtract(x, upper_[k], x[k]);
  });
  for (int e = 0; e < updates(); ++e) {
    const auto [place, pivot] = eta_pivots_[e];
    if (const double value = x[place]; value != 0) {
      subtract(x, etas_[e], value);
      x.set(place, value / pivot);
    }
  }
}

void Factors::solve_transposed(SparseVector& x) const {
  for (int e = updates() - 1; e >= 0; --e) {
    const auto [place, pivot] = eta_pivots_[e];
    double sum = x[place] == 0 ? 0 : x[place] / pivot;
    for (const auto [index, value] : etas_[e]) sum -= value * x[index];
    if (sum != x[place]) x.set(place, swept(sum));
  }
  x.forwards([&](int k, double value) {
    x.set(k, swept(value * inverse_pivots_[k]));
    if (x[k] != 0) subtract(x, upper_rows_[k], x[k]);
  });
  x.backwards([&](int k, double value) {
    x.set(k, swept(value));
    if (x[k] != 0) subtract(x, lower_rows_[k], value);
  });
}

void Factors::exchange(int place, const SparseVector& column) {
  const double pivot = column[place];
  column.forwards([&](int k, double value) {
    if (k != place && swept(value) != 0) etas_.add(k, value / pivot);
  });
  etas_.end_line();
  eta_pivots_.push_back({place, pivot});
  wear_ += etas_.size() + 4 * updates();
}

bool Factors::is_worn() const {
  const int entries = size_ + lower_.size() + upper_.size();
  return updates() >= MOST_UPDATES || wear_ / STEPS_TO_FACTOR_AN_ENTRY > entries;
}

}  // namespace glmp
