#include "search/root.hpp"

namespace glmp {
namespace {

// A round of OBBT takes two LPs for each direction, and each costs about as much as the root's
// first. So it waits until the tree has done this share of that work, or more with many directions.
constexpr double FIRST_SHARE = 0.5, MANY_DIRECTIONS = 10;
// Rounds follow each other while ranges shrink by this share on average. The next ones wait for a
// tree so many times as large.
constexpr double WORTHWHILE_SHRINKAGE = 0.15, TREE_GROWTH = 4;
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
  if (is_wide()) obbt_at_ = 0;
}

void Root::narrow_to(const Box& box) {
  if (fate_ != Fate::PRUNED && !pruner_.narrows(node_.box, box, integer_)) fate_ = Fate::PRUNED;
}

bool Root::clip(Node& node) {
  if (fate_ == Fate::PRUNED) return pruner_.gives_up();
  node.bound = std::max(node.bound, node_.bound);
  return pruner_.narrows(node.box, node_.box, integer_);
}

// Only a lower cutoff can move ranges that have been narrowed before.
bool Root::narrow_if_due(Bounder& bounder) {
  if (std::isnan(shaving_at_) && bounder.first_pivots() != NONE) schedule(bounder);
  const bool shaves = work() >= shaving_at_ && pruner_.cutoff < shaved_for_;
  const bool optimises = work() >= obbt_at_ && pruner_.cutoff != optimised_for_;
  if (!(shaves || optimises) || is_pruned()) return true;
  incumbents_.polish();
  fate_ = bounder.bound(node_);
  if (optimises) {
    for (int round = 0; round < MOST_ROUNDS_AT_ONCE && optimise_ranges(bounder);) ++round;
    obbt_at_ = TREE_GROWTH * (work() + PIVOTS_PER_LP);
  } else {
    for (int round = 0; round < 2 * MOST_ROUNDS_AT_ONCE && shave(bounder);) ++round;
    shaving_at_ = TREE_GROWTH * work();
  }
  return !is_hard();
}

void Root::schedule(const Bounder& bounder) {
  const double count = length(open_directions()), of_lp = bounder.first_pivots() + PIVOTS_PER_LP;
  shaving_at_ = count > 1 && bounder.can_shave() ? of_lp : INF;
  if (!std::isnan(obbt_at_)) return;
  const double round = 2 * count * of_lp * std::max(count / MANY_DIRECTIONS, 1.0);
  obbt_at_ = count > FEW_DIRECTIONS ? FIRST_SHARE * round : INF;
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
  return chosen;
}

// The directions that a round should narrow, for the cutoff that it notes in `narrowed_for`.
Ints Root::begin_round(double& narrowed_for) {
  incumbents_.polish();
  narrowed_for = pruner_.cutoff;
  return fate_ == Fate::SOLVED ? loosest_first() : Ints();
}

// One round, which ends early where the ranges hold out. True if another is worthwhile.
bool Root::shave(Bounder& bounder) {
  const Ints chosen = begin_round(shaved_for_);
  if (chosen.empty()) return false;
  const Box before = node_.box;
  double surplus = 0;
  for (const int k : chosen) {
    if (!bounder.shave(node_, k)) {
      fate_ = Fate::PRUNED;
      return false;
    }
    surplus += shrinkage(before[k], node_.box[k]) - WORTHWHILE_SHRINKAGE;
    if (surplus < 0) break;
  }
  if (node_.box != before) fate_ = bounder.bound(node_);
  return surplus >= 0;
}

// One round of OBBT. True if another is worthwhile.
bool Root::optimise_ranges(Bounder& bounder) {
  const Ints chosen = begin_round(optimised_for_);
  if (chosen.empty()) return false;
  const Box before = node_.box;
  fate_ = bounder.narrow(node_, chosen) ? bounder.bound(node_) : Fate::PRUNED;
  double sum = 0;
  for (const int k : chosen) sum += shrinkage(before[k], node_.box[k]);
  return sum >= WORTHWHILE_SHRINKAGE * length(chosen);
}

}  // namespace glmp
