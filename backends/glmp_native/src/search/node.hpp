// A node of the tree. As search/node.py.
#pragma once

#include <memory>

#include "relaxation/tangents.hpp"
#include "tightening/reduced_cost_fixing.hpp"

namespace glmp {

// The split that made a node, and the error or fraction that it was meant to remove.
struct Origin {
  int direction = NONE;
  int side = 0;  // 0 for the lower part, 1 for the upper
  double amount = 0;
  bool is_fractional = false;
};

// No feasible point in the box beats the bound. All else is a hint.
struct Node {
  Box box;
  double bound = -INF;
  int depth = 0;
  bool is_solved = false;
  Floats values, errors;  // what its own LP showed, for each direction
  Proof proof;            // over its box, unless the proof's bound is minus infinity
  Focus focus;
  States basis;
  Origin origin;
  int fallback_splits = 0;  // these two are Python's, and only pass through
  bool is_retried = false;
};

using Nodes = std::vector<std::unique_ptr<Node>>;

}  // namespace glmp
