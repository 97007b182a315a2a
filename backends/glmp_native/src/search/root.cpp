#include "search/root.hpp"

namespace glmp {
namespace {

// tightening/obbt.py gives the reasons.
const double NODES_PER_DIRECTION = TUNE("ON", 2), TREE_GROWTH = TUNE("OG", 4),
             WORTHWHILE_SHRINKAGE = TUNE("OW", 0.15);
const int FEW_DIRECTIONS = TUNE("OF", 3), MOST_OBBT_ROUNDS = 10;

// A newly finite end counts in full.
double shrinkage(Interval old, Interval now) {
  const bool is_closed = std::isinf(old.lower) != std::isinf(now.lower) ||
                         std::isinf(old.upper) != std::isinf(now.upper);
  return is_closed ? 1 : finite_or(1 - now.width() / old.width(), 0);
}

}  // namespace

Root::Root(const Directions& directions, Incumbents& incumbents, Pruner& pruner)
    : incumbents_(incumbents),
      pruner_(pruner),
      nonconvex_(directions.nonconvex),
      integer_(directions.integer) {
  node_.box = directions.root;
  double count = 0, widest = 0;
  for (int k = 0; k < directions.count(); ++k) {
    if (nonconvex_[k] != 0) ++count, widest = std::max(widest, node_.box[k].width());
  }
  first_due_at_ = std::max(NODES_PER_DIRECTION * count, std::floor(count * count / 5));
  due_at_ = count > FEW_DIRECTIONS ? first_due_at_ : INF;
  if (widest > WIDE) due_at_ = 0;
}

void Root::narrow_to(const Box& box) {
  if (fate_ != Fate::PRUNED && !pruner_.narrows(node_.box, box, integer_)) fate_ = Fate::PRUNED;
}

bool Root::clip(Node& node) {
  if (fate_ == Fate::PRUNED) return pruner_.gives_up();
  node.bound = std::max(node.bound, node_.bound);
  return pruner_.narrows(node.box, node_.box, integer_);
}

// Only a lower cutoff can move ranges that have been optimised before.
bool Root::narrow_if_due(std::int64_t nodes, Bounder& bounder) {
  const auto count = static_cast<double>(nodes);
  if (count < due_at_ || pruner_.cutoff == cutoff_ || fate_ == Fate::PRUNED) return true;
  due_at_ = std::max(TREE_GROWTH * count, first_due_at_);
  fate_ = bounder.bound(node_);
  for (int round = 0; round < MOST_OBBT_ROUNDS && fate_ == Fate::SOLVED; ++round) {
    if (narrow(bounder) < WORTHWHILE_SHRINKAGE) break;
  }
  return fate_ != Fate::HARD;
}

// One round. Returns the mean share by which the ranges shrank.
double Root::narrow(Bounder& bounder) {
  incumbents_.polish();
  cutoff_ = pruner_.cutoff;
  const Box before = node_.box;
  Ints chosen;
  for (int k = 0; k < length(before); ++k) {
    if (nonconvex_[k] != 0 && before[k].width() > 0) chosen.push_back(k);
  }
  if (chosen.empty()) return 0;
  fate_ = bounder.narrow(node_, chosen) ? bounder.bound(node_) : Fate::PRUNED;
  double sum = 0;
  for (const int k : chosen) sum += shrinkage(before[k], node_.box[k]);
  return sum / length(chosen);
}

}  // namespace glmp
