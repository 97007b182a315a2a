#include "search/root.hpp"

namespace glmp {
namespace {

// A round takes two LPs for each direction, and each costs about as much as the root's first.
// So it waits until the tree has done this share of that work, or more with many directions.
constexpr double FIRST_SHARE = 0.5, MANY_DIRECTIONS = 10;
// Rounds follow each other while ranges shrink by this share on average. The next ones wait for a
// tree so many times as large.
constexpr double WORTHWHILE_SHRINKAGE = 0.15, TREE_GROWTH = 4;
// The loosest direction alone is tried sooner, and rounds follow if it shrinks by this share.
constexpr double PROMISING_SHRINKAGE = 0.3;
constexpr double LEAST_SLACK = 0.3;  // of the mean: a direction with less sits a round out
// In so few dimensions, splitting narrows the ranges with cheaper LPs.
constexpr int FEW_DIRECTIONS = 3, MOST_ROUNDS_AT_ONCE = 10;
constexpr double PIVOTS_PER_LP = 5;  // what an LP costs besides its pivots

// A newly finite end counts in full.
double shrinkage(Interval old, Interval now) {
  const bool is_closed = std::isinf(old.lower) != std::isinf(now.lower) ||
                         std::isinf(old.upper) != std::isinf(now.upper);
  return is_closed ? 1 : finite_or(1 - now.width() / old.width(), 0);
}

}  // namespace

Root::Root(const Directions& directions, Incumbents& incumbents, Pruner& pruner,
           const LPContext& lps)
    : incumbents_(incumbents),
      pruner_(pruner),
      lps_(lps),
      nonconvex_(directions.nonconvex),
      integer_(directions.integer) {
  node_.box = directions.root;
  if (is_wide()) due_at_ = 0;
}

void Root::narrow_to(const Box& box) {
  if (fate_ != Fate::PRUNED && !pruner_.narrows(node_.box, box, integer_)) fate_ = Fate::PRUNED;
}

bool Root::clip(Node& node) {
  if (fate_ == Fate::PRUNED) return pruner_.gives_up();
  node.bound = std::max(node.bound, node_.bound);
  return pruner_.narrows(node.box, node_.box, integer_);
}

bool Root::narrow_if_due(Bounder& bounder) {
  if (std::isnan(due_at_) && bounder.first_pivots() != NONE) schedule(bounder.first_pivots());
  const bool is_due = work() >= due_at_, may_probe = work() >= probe_at_ && pruner_.cutoff < INF;
  // Only a lower cutoff can move ranges that have been optimised before.
  if (!(is_due || may_probe) || pruner_.cutoff == cutoff_ || is_pruned()) return true;
  incumbents_.polish();
  fate_ = bounder.bound(node_);
  probe_at_ = INF;
  if (!is_due) {
    const Ints chosen = loosest_first();
    const bool has_only_secants = !chosen.empty() && slack(chosen.back()) > 0;
    if (!has_only_secants || narrow(bounder, {chosen[0]}) < PROMISING_SHRINKAGE) return !is_hard();
  }
  for (int round = 0; round < MOST_ROUNDS_AT_ONCE; ++round) {
    incumbents_.polish();
    cutoff_ = pruner_.cutoff;
    if (narrow(bounder, loosest_first()) < WORTHWHILE_SHRINKAGE) break;
  }
  due_at_ = TREE_GROWTH * (work() + PIVOTS_PER_LP);
  return !is_hard();
}

void Root::schedule(int first_pivots) {
  const double count = length(open_directions()), of_direction = 2 * (first_pivots + PIVOTS_PER_LP);
  probe_at_ = count > FEW_DIRECTIONS ? FIRST_SHARE * of_direction : INF;
  due_at_ =
      count > FEW_DIRECTIONS ? probe_at_ * count * std::max(count / MANY_DIRECTIONS, 1.0) : INF;
}

double Root::work() const {
  return static_cast<double>(lps_.pivots) + PIVOTS_PER_LP * static_cast<double>(lps_.solves);
}

Ints Root::open_directions() const {
  Ints chosen;
  for (int k = 0; k < length(node_.box); ++k) {
    if (nonconvex_[k] != 0 && node_.box[k].width() > 0) chosen.push_back(k);
  }
  return chosen;
}

bool Root::is_wide() const {
  const Ints chosen = open_directions();
  return std::any_of(chosen.begin(), chosen.end(),
                     [&](int k) { return node_.box[k].width() > WIDE; });
}

// How much a direction's secant may take from the root's bound. Planes show no slack.
double Root::slack(int k) const {
  if (node_.proof.bound == -INF) return 0;
  return finite_or(node_.proof.curvature[k] * std::pow(node_.box[k].width(), 2), 0);
}

Ints Root::loosest_first() const {
  Ints chosen = open_directions();
  std::stable_sort(chosen.begin(), chosen.end(), [&](int a, int b) { return slack(a) > slack(b); });
  double mean = 0;
  for (const int k : chosen) mean += slack(k) / length(chosen);
  while (!chosen.empty() && slack(chosen.back()) > 0 && slack(chosen.back()) < LEAST_SLACK * mean)
    chosen.pop_back();
  return chosen;
}

// Returns the mean share by which the ranges shrank.
double Root::narrow(Bounder& bounder, const Ints& chosen) {
  if (chosen.empty() || fate_ != Fate::SOLVED) return 0;
  const Box before = node_.box;
  fate_ = bounder.narrow(node_, chosen) ? bounder.bound(node_) : Fate::PRUNED;
  double sum = 0;
  for (const int k : chosen) sum += shrinkage(before[k], node_.box[k]);
  return sum / length(chosen);
}

}  // namespace glmp
