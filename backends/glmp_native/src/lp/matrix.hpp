// A matrix of fixed pattern, kept by rows and by columns. Each line is dense or sparse, as suits
// it.
#pragma once

#include "arrays.hpp"

namespace glmp {

// Entries sorted by row and then by column, with no repeats.
struct Pattern {
  int height = 0;
  int width = 0;
  Ints rows;
  Ints columns;

  [[nodiscard]] int entries() const { return length(rows); }
  void check() const;
};

// The rows, or the columns.
class LineStore {
 public:
  LineStore(int count, const Ints& line_of_entry, const Ints& place_in_line);

  [[nodiscard]] double get(int entry) const { return values_[positions_[entry]]; }
  void set(int entry, double value) { values_[positions_[entry]] = value; }
  [[nodiscard]] Lines view() const {
    return {lines_.data(), values_.data(), indices_.data(), usual_};
  }
  [[nodiscard]] const Line& operator[](int line) const { return lines_[line]; }

 private:
  std::vector<Line> lines_;
  Line usual_;
  Padded values_;
  Ints indices_;
  Ints positions_;  // of each entry in the values
};

struct Matrix {
  explicit Matrix(const Pattern& entries)
      : pattern(entries),
        rows(entries.height, entries.rows, entries.columns),
        columns(entries.width, entries.columns, entries.rows) {}

  void set(int entry, double value) {
    rows.set(entry, value);
    columns.set(entry, value);
  }

  Pattern pattern;
  LineStore rows;
  LineStore columns;
};

}  // namespace glmp
