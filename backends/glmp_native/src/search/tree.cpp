#include "search/tree.hpp"

namespace glmp {
namespace {

// search/tree.py gives the reason.
bool is_flat(double before, double after, double cutoff) {
  return after - before < std::min(1e-9 * (std::abs(before) + 1e-3), 1e-3 * (cutoff - before));
}

}  // namespace

Tree::Tree(const Fields& problem, const Fields& relaxation, Rule rule, Selection selection,
           const Kernels& kernels, Judge judge, ShouldStop look_up)
    : lps{kernels, std::move(look_up)},
      frontier(selection),
      incumbents_(problem, pruner, lps, std::move(judge)),
      bounder_(relaxation, pruner, incumbents_, lps),
      root_(bounder_.directions(), incumbents_, pruner, lps),
      splitter_(rule, bounder_.directions(), pruner) {}

bool Tree::run(const std::function<bool()>& wants_pause) {
  while (Node* node = frontier.next(pruner.cutoff)) {
    if (pruner.closes(root_.is_pruned() ? std::max(node->bound, pruner.cutoff) : node->bound)) {
      frontier.take();
    } else if (node->is_solved) {
      if (!splitter_.split(*node, frontier)) return false;
      ++splits;
    } else if (wants_pause()) {
      return true;
    } else if (!bound(*node)) {
      return false;
    }
  }
  incumbents_.polish();
  return true;
}

bool Tree::bound(Node& node) {
  if (node.is_retried || !root_.narrow_if_due(bounder_)) return false;
  const bool is_left = root_.clip(node);
  const double before = node.bound;
  const Fate fate = is_left ? bounder_.bound(node) : Fate::PRUNED;
  if (fate == Fate::HARD) return false;
  ++nodes;
  if (node.origin.direction != NONE && is_flat(before, node.bound, pruner.cutoff))
    node.bound = before;
  const double reached = fate == Fate::SOLVED ? node.bound : pruner.cutoff;
  splitter_.pseudocosts.record(std::exchange(node.origin, {}), reached - before);
  std::unique_ptr<Node> done = frontier.take();
  if (fate == Fate::SOLVED) frontier.follow_with(std::move(done));
  return true;
}

}  // namespace glmp
