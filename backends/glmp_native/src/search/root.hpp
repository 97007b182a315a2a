// The root node, kept as one box around all points below the cutoff. As search/root.py.
#pragma once

#include "search/bounding.hpp"

namespace glmp {

class Root {
 public:
  Root(const Directions& directions, Incumbents& incumbents, Pruner& pruner);

  [[nodiscard]] bool is_hard() const { return fate_ == Fate::HARD; }
  // Takes over what Python's root has learnt.
  void narrow_to(const Box& box);
  // Cuts a node down to the root's box. False if it is pruned.
  bool clip(Node& node);
  // OBBT, once the tree has grown enough to repay it. False if the root turned out to be hard.
  bool narrow_if_due(std::int64_t nodes, Bounder& bounder);

 private:
  double narrow(Bounder& bounder);

  Incumbents& incumbents_;
  Pruner& pruner_;
  Bools nonconvex_, integer_;
  Node node_;
  Fate fate_ = Fate::SOLVED;
  double first_due_at_, due_at_;  // counts of nodes
  double cutoff_ = NAN;           // at the last round
};

}  // namespace glmp
