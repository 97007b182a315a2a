// Shaving, or probing: the LP of a slab at a range's end, whose duals cut that end off.
//
// It need only reach the cutoff, from the node's own basis. That takes a fifth of the pivots of the
// LP with which OBBT finds the exact end. Each proof is kept, and trims the other ranges too.
#include "search/bounding.hpp"

namespace glmp {
namespace {

// A slab spares a share of the way from the LP's point to the end: a little less than the last ones
// have left.
constexpr double LEAST_SPARED = 0.02, MOST_SPARED = 0.7, ADAPTATION = 0.2, AMBITION = 0.9;
constexpr double THIN_SLAB = 0.05;  // of the range: an end so near the point stays

}  // namespace

bool Bounder::shave(Node& node, int k) {
  const bool is_integer = directions().integer[k] != 0;
  Interval& range = node.box[k];
  for (double Interval::* const side : {&Interval::lower, &Interval::upper}) {
    const double end = range.*side, centre = range.nearest(node.values[k]);
    if (!(std::abs(end - centre) > THIN_SLAB * range.width())) continue;
    const double start = centre + spared_ * (end - centre);
    slab_.box = node.box;
    slab_.box[k] = {std::min(start, end), std::max(start, end)};
    solver_.start_from(node.basis);
    const Program& lp = relaxation_.linear_program(slab_.box, node.focus, pruner_.cutoff);
    const Outcome& outcome = solver_.solve(lp, pruner_.cutoff, INF);
    keep_proof(slab_, outcome);
    Interval kept = range;
    if (outcome.bound >= pruner_.cutoff) kept.*side = start;
    if (!pruner_.narrows(range, kept, is_integer) || !trim(node.box)) return false;
    const double share = (range.*side - centre) / (end - centre);
    spared_ += ADAPTATION * (clip(AMBITION * share, LEAST_SPARED, MOST_SPARED) - spared_);
  }
  return true;
}

}  // namespace glmp
