// Turns a rule's choice into two children that cover their parent. As search/splitting.py.
#pragma once

#include "relaxation/envelopes.hpp"
#include "search/branching.hpp"
#include "search/frontier.hpp"
#include "tightening/pruning.hpp"

namespace glmp {

class Splitter {
 public:
  Splitter(Rule rule, const Directions& directions, Pruner& pruner);

  // Puts the children in the place of the frontier's next node. False if its LP's point calls for
  // no split, which makes the node one for Python.
  bool split(const Node& node, Frontier& frontier);

  Pseudocosts pseudocosts;

 private:
  bool find_candidates(const Node& node);
  [[nodiscard]] double inner_point(const Candidates& candidates, Split split) const;
  [[nodiscard]] Origin origin(const Node& node, int direction, int side) const;
  bool fix_by_reduced_costs(Box& box);

  Rule rule_;
  Pruner& pruner_;
  Bools integer_, nonconvex_, scale_free_, splittable_;
  Floats errors_, fractions_;
  Box holes_;
};

}  // namespace glmp
