#include "lp/matrix.hpp"

#include <utility>

namespace glmp {
namespace {

// A dense line pays while it holds at most this many places for each entry.
constexpr int PLACES_PER_ENTRY = 6;
constexpr int FEWEST_DENSE_ENTRIES = 5;
// Positions are `int`s, and dense lines take more of them than there are entries.
constexpr int MOST_ENTRIES = 100'000'000;

bool pays_as_dense(int entries, int span) {
  return entries >= FEWEST_DENSE_ENTRIES && span <= PLACES_PER_ENTRY * entries;
}

// The value at this share of the way through the sorted values, each counted by its weight.
int quantile(std::vector<std::pair<int, int>> values_and_weights, double share) {
  std::sort(values_and_weights.begin(), values_and_weights.end());
  double left = 0;
  for (const auto& [value, weight] : values_and_weights) left += share * weight;
  for (const auto& [value, weight] : values_and_weights) {
    left -= weight;
    if (left <= 0) return value;
  }
  return 0;
}

// The places that hold most of the dense lines.
Line usual_span(const std::vector<Line>& lines, const Ints& ends) {
  std::vector<std::pair<int, int>> firsts, lasts;
  for (int k = 0; k < length(lines); ++k) {
    if (!pays_as_dense(lines[k].count, ends[k] - lines[k].first)) continue;
    firsts.emplace_back(lines[k].first, lines[k].count);
    lasts.emplace_back(ends[k], lines[k].count);
  }
  const int first = quantile(firsts, 0.15);
  return {0, quantile(lasts, 0.85) - first, first};
}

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
  Ints ends(count);
  for (int e = 0; e < length(line_of_entry); ++e) {
    Line& line = lines_[line_of_entry[e]];
    if (line.count++ == 0) line.first = place_in_line[e] / LANES * LANES;
    ends[line_of_entry[e]] = padded(place_in_line[e] + 1);
  }
  usual_ = usual_span(lines_, ends);
  int size = 0;
  for (int k = 0; k < count; ++k) {
    Line& line = lines_[k];
    const int span = ends[k] - line.first;
    const bool is_inside = line.first >= usual_.first && ends[k] <= usual_.first + usual_.count;
    if (!pays_as_dense(line.count, span)) {
      line = {size, line.count, NONE};
    } else if (is_inside && usual_.count <= 2 * span) {
      line = {padded(size), usual_.count, usual_.first};
    } else {
      line = {padded(size), span, line.first};
    }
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
