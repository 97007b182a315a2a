#include "search/splitting.hpp"

namespace glmp {
namespace {

// search/splitting.py gives the reasons.
constexpr double NARROWEST = 1e-11, FARTHEST = 1e12, LEAST_SHARE = 0.05, GROWTH = 16, WHOLE = 1e-9;
constexpr Interval NO_HOLE = {INF, -INF};

bool can_split(Interval range) {
  const double nearest_zero = std::abs(range.nearest(0));
  return range.width() > NARROWEST * (nearest_zero + 1e-3) &&
         (range.width() < INF || nearest_zero < FARTHEST);
}

}  // namespace

Splitter::Splitter(Rule rule, const Directions& directions, Pruner& pruner)
    : pseudocosts(directions.count()),
      rule_(rule),
      pruner_(pruner),
      integer_(directions.integer),
      nonconvex_(directions.nonconvex),
      scale_free_(directions.scale_free),
      splittable_(directions.count()),
      errors_(directions.count()),
      fractions_(directions.count()),
      holes_(directions.count()) {}

bool Splitter::split(const Node& node, Frontier& frontier) {
  if (!find_candidates(node)) return false;
  const double room = node.bound > -INF ? pruner_.cutoff - node.bound : 0;
  const Candidates candidates = {node,        errors_,     fractions_, splittable_,
                                 scale_free_, pseudocosts, room};
  Split split = choose(rule_, candidates);
  if (split.direction == NONE) split = choose(Rule::LARGEST_ERROR, candidates);
  if (split.direction == NONE) return false;

  const bool has_holes = node.proof.bound > -INF && pruner_.cutoff < INF;
  for (int k = 0; k < length(holes_); ++k) {
    holes_[k] = has_holes ? hole(node.proof, node.box, k, pruner_.cutoff) : NO_HOLE;
  }
  const int k = split.direction;
  const Interval range = node.box[k], gap = holes_[k];
  const bool has_gap = range.lower < gap.lower && gap.lower < gap.upper && gap.upper < range.upper;
  const double point = has_gap ? gap.middle() : inner_point(candidates, split);
  const double last_below = integer_[k] != 0 ? std::min(std::floor(point), range.upper - 1) : point;
  const std::array parts = {Interval{range.lower, last_below},
                            Interval{last_below + integer_[k], range.upper}};

  std::array children = {std::make_unique<Node>(), std::make_unique<Node>()};
  for (const int side : {0, 1}) {
    Node& child = *children[side];
    child.box = node.box;
    child.box[k] = parts[side];
    child.bound = node.bound, child.depth = node.depth + 1;
    child.focus = node.focus, child.basis = node.basis;
    child.origin = origin(node, k, side);
  }
  frontier.take();
  for (auto& child : children) {
    if (fix_by_reduced_costs(child->box)) frontier.follow_with(std::move(child));
  }
  return true;
}

bool Splitter::find_candidates(const Node& node) {
  double sum = 0;
  for (int k = 0; k < length(errors_); ++k) {
    const bool is_wide_enough = can_split(node.box[k]);
    splittable_[k] = is_wide_enough ? nonconvex_[k] : 0;
    sum += errors_[k] = is_wide_enough ? node.errors[k] : 0;
    const double distance = std::abs(node.values[k] - nearest_whole(node.values[k]));
    fractions_[k] = is_wide_enough && integer_[k] != 0 ? distance : 0;
  }
  // With nothing else to blame, a big-M row may be hiding behind a tiny fraction.
  const double whole = sum > WHOLE * std::abs(node.bound) ? WHOLE : 0;
  for (double& fraction : fractions_) sum += fraction = fraction > whole ? fraction : 0;
  return sum > 0;
}

double Splitter::inner_point(const Candidates& candidates, Split split) const {
  const Node& node = candidates.node;
  const Interval range = node.box[split.direction];
  const double value = node.values[split.direction], width = range.width();
  if (fractions_[split.direction] != 0 && split.point == value) return value;
  if (scale_free_[split.direction] != 0 && width < INF) {
    const double least = candidates.between(split.direction, LEAST_SHARE);
    const double most = candidates.between(split.direction, 1 - LEAST_SHARE);
    return split.point > least ? std::min(split.point, most) : least;
  }
  const double size = std::max({range.lower, -range.upper, 1.0});
  if (width < WIDE * size) {
    const double margin = LEAST_SHARE * width;
    return clip(finite_or(split.point, range.middle()), range.lower + margin, range.upper - margin);
  }
  // A wide range is split by magnitude. A known sign is what a product needs first.
  if (range.lower < 0 && range.upper > 0) return 0;
  const double end = range.nearest(0), sign = range.lower >= 0 ? 1 : -1;
  if (width < INF) return end + sign * std::sqrt(size * width);
  return end + sign * clip(node.bound > -INF ? std::abs(value - end) : INF, size, GROWTH * size);
}

Origin Splitter::origin(const Node& node, int direction, int side) const {
  if (fractions_[direction] == 0) return {direction, side, errors_[direction], false};
  const double value = node.values[direction];
  return {direction, side, std::abs(side - (value - std::floor(value))), true};
}

bool Splitter::fix_by_reduced_costs(Box& box) {
  for (int k = 0; k < length(box); ++k) {
    if (!pruner_.narrows(box[k], outside(box[k], holes_[k]), integer_[k] != 0)) return false;
  }
  return true;
}

}  // namespace glmp
