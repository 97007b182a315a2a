// Spatial branch and bound (Falk and Soland 1969), for the ordinary nodes. As search/tree.py.
#pragma once

#include "search/root.hpp"
#include "search/splitting.hpp"

namespace glmp {

class Tree {
 public:
  Tree(const Fields& problem, const Fields& relaxation, Rule rule, Selection selection,
       const Kernels& kernels, Judge judge, ShouldStop look_up);

  // Works until no node is left, or `wants_pause` says so before some node's LPs. Where it pauses
  // makes no difference to the search. False if the frontier's next node is hard.
  bool run(const std::function<bool()>& wants_pause);

  [[nodiscard]] int direction_count() const { return bounder_.directions().count(); }
  Envelopes& relaxation() { return bounder_.relaxation(); }
  Incumbents& incumbents() { return incumbents_; }
  Root& root() { return root_; }
  [[nodiscard]] const Root& root() const { return root_; }

  Pruner pruner;
  LPContext lps;
  Frontier frontier;
  std::int64_t nodes = 0, splits = 0;

 private:
  bool bound(Node& node);

  Incumbents incumbents_;
  Bounder bounder_;
  Root root_;
  Splitter splitter_;
};

}  // namespace glmp
