// Solves a node's relaxation, and again for as long as a better focus pays. As search/bounding.py.
#pragma once

#include "heuristics/incumbents.hpp"
#include "relaxation/envelopes.hpp"
#include "search/node.hpp"
#include "tightening/earlier_duals.hpp"
#include "tightening/obbt.hpp"

namespace glmp {

// A HARD node is one for Python: its LP is unbounded, failed or imprecise.
enum class Fate : std::uint8_t { SOLVED, PRUNED, HARD };

class Bounder {
 public:
  Bounder(const Fields& relaxation, Pruner& pruner, Incumbents& incumbents, LPContext& context);

  [[nodiscard]] Envelopes& relaxation() { return relaxation_; }
  [[nodiscard]] const Directions& directions() const { return relaxation_.directions(); }

  [[nodiscard]] int first_pivots() const { return first_pivots_; }  // of its first LP, or NONE

  // Whatever happens, and also after an exception, the node's box and bound still hold.
  Fate bound(Node& node);
  // Two LPs for each chosen direction. False if the node is pruned.
  bool narrow(Node& node, const Ints& chosen);
  // Whether the duals of a slab say anything outside it.
  [[nodiscard]] bool can_shave() const { return earlier_duals_ && !is_wide_; }
  // Cuts off what it can of both ends of a solved node's range. False if the node is pruned.
  bool shave(Node& node, int k);

 private:
  enum class Change : std::uint8_t { SAME, NARROWED, PRUNED };

  Change visit(Node& node, const Floats& point, bool may_narrow);
  bool trim(Box& box);
  bool propagate(Box& box);
  [[nodiscard]] bool keeps_narrower_factor(const Box& box) const;
  [[nodiscard]] double accuracy(double bound) const;
  void keep_proof(Node& node, const Outcome& outcome);
  [[nodiscard]] bool is_worth_refining(const Node& node, double refinable, int stalls,
                                       int round) const;

  Envelopes relaxation_;
  Pruner& pruner_;
  Incumbents& incumbents_;
  LPContext& context_;
  CheckedLP solver_;
  std::optional<OBBT> obbt_;
  std::optional<EarlierDuals> earlier_duals_;
  Backoff propagations_{50};
  bool is_wide_ = false;
  int first_pivots_ = NONE;
  Box kept_;
  Node slab_;
  double spared_ = 0.5;
};

}  // namespace glmp
