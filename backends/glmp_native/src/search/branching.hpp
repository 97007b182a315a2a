// The built-in branching rules, and the pseudocosts that they read. As search/branching.py.
#pragma once

#include <array>

#include "search/node.hpp"

namespace glmp {

enum class Rule : std::uint8_t { AUTO, LARGEST_ERROR, LONGEST_EDGE, PSEUDOCOST };

// How much the bound rose per unit of error, or of fraction, that was split.
class Pseudocosts {
 public:
  explicit Pseudocosts(int count) : means_(4 * static_cast<std::size_t>(count)) {}

  void record(const Origin& origin, double gain);
  // Each direction starts with one observation at the mean of all.
  [[nodiscard]] double rate(int direction, bool is_fractional, int side) const;
  [[nodiscard]] bool has_fraction_gained() const { return overall_[1].total > 0; }

 private:
  struct Mean {
    double total = 0, count = 0;
  };

  std::vector<Mean> means_;  // by direction, kind and side
  std::array<Mean, 2> overall_ = {Mean{1, 1}, Mean{0, 0}};
};

// A node as a rule sees it. Errors and fractions are zero where a range is too narrow to split.
struct Candidates {
  const Node& node;
  const Floats& errors;
  const Floats& fractions;
  const Bools& nonconvex;
  const Bools& scale_free;  // ranges that a curve such as log measures by ratios
  const Pseudocosts& pseudocosts;
  double room;  // from a finite bound to the cutoff; infinite while no point is known

  // The point at this share of the range, moved by the share `of_value` towards the LP's.
  [[nodiscard]] double between(int direction, double share, double of_value = 0) const;
};

struct Split {
  int direction = NONE;
  double point = 0;
};

Split choose(Rule rule, const Candidates& at);

}  // namespace glmp
