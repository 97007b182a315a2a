// The root node, kept as one box around all points below the cutoff. As search/root.py.
#pragma once

#include "search/bounding.hpp"

namespace glmp {

class Root {
 public:
  Root(const Directions& directions, Incumbents& incumbents, Pruner& pruner, const LPContext& lps);

  [[nodiscard]] bool is_pruned() const { return fate_ == Fate::PRUNED; }
  [[nodiscard]] bool is_hard() const { return fate_ == Fate::HARD; }
  // Takes over what Python's root has learnt.
  void narrow_to(const Box& box);
  // Cuts a node down to the root's box. False if it is pruned.
  bool clip(Node& node);
  // Shaving and OBBT, once the tree has grown enough to repay them. False if the root turned out
  // to be hard.
  bool narrow_if_due(Bounder& bounder);

 private:
  [[nodiscard]] double work() const;
  [[nodiscard]] Ints open_directions() const;
  [[nodiscard]] bool is_wide() const;
  [[nodiscard]] double slack(int k) const;
  [[nodiscard]] Ints loosest_first() const;
  void schedule(const Bounder& bounder);
  Ints begin_round(double& narrowed_for);
  bool shave(Bounder& bounder);
  bool optimise_ranges(Bounder& bounder);

  Incumbents& incumbents_;
  Pruner& pruner_;
  const LPContext& lps_;
  Bools nonconvex_, integer_;
  Node node_;
  Fate fate_ = Fate::SOLVED;
  // Amounts of work. NaN until the first LP has shown what one costs.
  double shaving_at_ = NAN, obbt_at_ = NAN;
  double shaved_for_ = INF, optimised_for_ = NAN;  // the cutoffs at the last rounds
};

}  // namespace glmp
