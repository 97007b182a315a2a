// The one place where the loop gives up any part of a box. As tightening/pruning.py.
#pragma once

#include "problem/box.hpp"

namespace glmp {

// Invariant: a feasible point lies in an open node, or is worth at least `floor`.
struct Pruner {
  // Only Python moves these, once it has checked a point against the user's model.
  double best = INF;
  double cutoff = INF;  // nothing worth this or more needs to be looked at

  double gap = 0;  // that proves the incumbent, or else a point near the global bound

  double floor = INF;

  bool closes(double bound) {
    if (!(bound >= cutoff)) return false;
    floor = std::min(floor, bound);
    return true;
  }

  // For a box that is proved to hold nothing below the cutoff. False, as `narrows` would say.
  bool gives_up() { return !closes(cutoff); }

  // Gives up what lies outside `kept`, proved to hold nothing below the cutoff. False if that is
  // all.
  bool narrows(Interval& range, Interval kept, bool is_integer) {
    kept = range.within(kept);
    if (kept == range) return true;
    closes(cutoff);
    range = is_integer ? kept.rounded() : kept;
    return range.lower <= range.upper;
  }

  bool narrows(Box& box, const Box& kept, const Bools& integer) {
    for (int k = 0; k < length(box); ++k) {
      if (!narrows(box[k], kept[k], integer[k] != 0)) return false;
    }
    return true;
  }
};

}  // namespace glmp
