#include "lp/matrix.hpp"

#include <utility>

namespace glmp {
namespace {

// A dense line pays while it holds at most this many places for each entry.
constexpr int PLACES_PER_ENTRY = 6;
constexpr int FEWEST_DENSE_ENTRIES = 5;
// Positions are `int`s, and dense lines take more of them than there are entries.
constexpr int MOST_ENTRIES = 100'000'000;

}  // namespace

void Pattern::check() const {
  require(height >= 0 && width >= 0, "the matrix has a negative size");
  require(std::max({height, width, entries()}) <= MOST_ENTRIES, "the matrix is too large");
  require_length(columns, entries(), "the matrix's columns");
  require_indices(rows, 0, height, "a row of the matrix");
  require_indices(columns, 0, width, "a column of the matrix");
  for (int e = 1; e < entries(); ++e) {
    require(std::pair(rows[e - 1], columns[e - 1]) < std::pair(rows[e], columns[e]),
            "the matrix's entries are out of order");
  }
}

LineStore::LineStore(int count, const Ints& line_of_entry, const Ints& place_in_line)
    : lines_(count, Line{0, 0, NONE}), positions_(line_of_entry.size()) {
  Ints last(count);
  for (int e = 0; e < length(line_of_entry); ++e) {
    Line& line = lines_[line_of_entry[e]];
    if (line.count++ == 0) line.first = place_in_line[e] / LANES * LANES;
    last[line_of_entry[e]] = place_in_line[e];
  }
  int size = 0;
  for (int k = 0; k < count; ++k) {
    Line& line = lines_[k];
    const int span = padded(last[k] + 1) - line.first;
    const bool is_dense =
        line.count >= FEWEST_DENSE_ENTRIES && span <= PLACES_PER_ENTRY * line.count;
    line = is_dense ? Line{padded(size), span, line.first} : Line{size, line.count, NONE};
    size = line.start + line.count;
  }
  values_.resize(size);
  indices_.resize(size);
  Ints filled(count);
  for (int e = 0; e < length(line_of_entry); ++e) {
    const int k = line_of_entry[e];
    const Line& line = lines_[k];
    positions_[e] = line.start + (line.first == NONE ? filled[k]++ : place_in_line[e] - line.first);
    indices_[positions_[e]] = place_in_line[e];
  }
}

}  // namespace glmp
