// A simplex basis, as the one dense block of its tableau from which all the rest follows.
//
// The variables are the matrix's columns x, and from `first_row` on the rows' activities A x.
// As many columns are basic as rows are tight, which means nonbasic. The block is the inverse of
// the square part of A where these meet: how each basic column moves with each tight row.
// So a slack row costs next to nothing, and neither does a change in it.
#pragma once

#include "lp/matrix.hpp"

namespace glmp {

// FREE is nonbasic at zero, for a variable with no bound near by.
enum class State : std::uint8_t { AT_LOWER, AT_UPPER, FREE, BASIC };
using States = std::vector<State>;

// Spreads each bit over the whole word, for hashing.
inline std::uint64_t scrambled(std::uint64_t word) {
  word = (word ^ (word >> 32U)) * 0x9e3779b97f4a7c15U;
  return word ^ (word >> 29U);
}

class Basis {
 public:
  struct Copy {
    Ints tight_rows, basic_columns;
    std::vector<std::uint64_t> row_hashes;  // of the tight rows
    Floats block;
    int updates = 0;
  };

  Basis(const Pattern& pattern, const Kernels& kernels);
  void add_rows(const Pattern& larger);

  [[nodiscard]] const Matrix& matrix() const { return matrix_; }
  [[nodiscard]] int first_row() const { return first_row_; }
  [[nodiscard]] int variables() const { return length(place_); }
  [[nodiscard]] int size() const { return length(tight_rows_); }
  [[nodiscard]] const Ints& tight_rows() const { return tight_rows_; }
  [[nodiscard]] const Ints& basic_columns() const { return basic_columns_; }
  [[nodiscard]] int updates() const { return updates_; }
  [[nodiscard]] bool is_basic(int variable) const {
    return (place_[variable] != NONE) == (variable < first_row_);
  }

  // Changes an entry of the matrix. `move_to` must come before any other use.
  void set_entry(int entry, double value);
  // Takes the wanted basis, less any columns that would make it singular. True if it changed.
  bool move_to(const States& wanted);
  // Back to the basis of all rows, which forgets all rounding errors.
  void clear();
  void copy_to(Copy& copy) const;
  // The matrix may have changed since, so `move_to` must follow.
  void copy_from(const Copy& copy);

  // FTRAN. `step` holds by how much a move of nonbasic variables makes A x exceed the activities.
  // It becomes the move of the basic variables that restores them.
  void solve(Padded& step);
  // Adds what a move of a nonbasic variable does to A x - activities.
  void add_move(Padded& step, int variable, double distance) const;
  // How each basic variable moves with this nonbasic one.
  void column(Padded& step, int entering);

  // BTRAN. How a basic variable moves with each tight row. Returns its steepest-edge weight.
  double find_multipliers(int leaving);
  // The same for a linear function of the columns.
  void find_multipliers(const Padded& function);
  // Takes the multiplied tight rows from a function, which leaves it in nonbasic variables alone.
  void eliminate(Padded& function) const;
  // How a basic variable moves with each nonbasic one, once its multipliers are found.
  void row(Padded& entries, int leaving) const;
  // The inner product of each basic variable's multipliers with those that were last found.
  void overlaps(Padded& step);

  // Needs the entering variable's column, and the multipliers of the leaving one.
  void exchange(int entering, int leaving, const Padded& column);

 private:
  double& at(int row, int column) {
    return block_[static_cast<std::size_t>(row) * stride_ + column];
  }
  Block block() { return {block_.data(), stride_, size(), padded(length(basic_columns_))}; }
  void size_arrays();
  void shrink_to(const States& wanted);
  void grow_to(const States& wanted);
  bool renew(int row);
  void release(int row, int column);
  void drop_row(int row);
  void drop_column(int column);
  void make_room();

  const Kernels& kernels_;
  Matrix matrix_;
  int first_row_;
  Ints tight_rows_, basic_columns_;
  Ints place_;      // of each variable in those two lists, or NONE
  Bools is_stale_;  // for each row: the block holds it as it was before a change
  std::vector<std::uint64_t> row_hashes_;  // of each row's entries
  Padded block_;  // a row for each tight row, and a column for each basic column; zeros beyond
  int stride_ = 0;
  int updates_ = 0;
  Padded multipliers_, by_row_, by_column_, step_;
  Ints wanted_rows_;
};

}  // namespace glmp
