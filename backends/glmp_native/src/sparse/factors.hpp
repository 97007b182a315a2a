// A sparse basis as L U, and the exchanges since then in product form (Dantzig and Orchard-Hays
// 1954). A solve touches only the nonzeros that it meets (Hall and McKinnon 2005).
#pragma once

#include "sparse/vector.hpp"

namespace glmp {

class Factors {
 public:
  explicit Factors(int size);

  // Factors a square matrix, given by columns. False if the factors would fill in too much.
  bool factor(const Entries& columns);
  // The given column that each place holds. NONE stands for the column -1 in `row_at(place)`,
  // which has taken the place of one that made the matrix singular.
  [[nodiscard]] int column_at(int place) const { return column_at_[place]; }

  // Rows are numbered by the places at which they were pivots.
  [[nodiscard]] int place_of_row(int row) const { return place_of_row_[row]; }
  [[nodiscard]] int row_at(int place) const { return row_at_[place]; }

  void solve(SparseVector& x) const;             // FTRAN
  void solve_transposed(SparseVector& x) const;  // BTRAN
  // A place takes a new column, given as `solve` left it.
  void exchange(int place, const SparseVector& column);

  [[nodiscard]] int updates() const { return etas_.lines(); }
  // Whether the updates have slowed the solves by as much as new factors would cost.
  [[nodiscard]] bool is_worn() const;

 private:
  void take_singletons(const Entries& lines, const Entries& crossing, bool are_columns);
  void place_singleton(int row, int column, const Entries& columns);
  void eliminate(int column, const Entries& columns);
  void place(int row, int column, double pivot);

  int size_;
  Entries lower_, upper_, lower_rows_, upper_rows_;  // without their diagonals; L's is 1
  Floats inverse_pivots_;
  Ints column_at_, row_at_, place_of_row_;
  Entries etas_;  // divided by their pivots
  std::vector<Entry> eta_pivots_;
  std::int64_t wear_ = 0;

  // While factoring.
  Entries rows_;
  Ints place_of_column_, counts_, queue_;
  SparseVector placed_part_, open_part_;
};

}  // namespace glmp
