// Reduced-cost fixing (Ryoo and Sahinidis 1996). As tightening/reduced_cost_fixing.py.
#pragma once

#include "problem/box.hpp"

namespace glmp {

// At direction values v in its box, the objective is at least `bound` plus the sum of
// |reduced| * (distance of v from its cheaper end) + curvature * (v - lower) * (upper - v).
struct Proof {
  double bound = -INF;
  Floats reduced, curvature;
};

// The open interval of a direction in which the proof reaches the cutoff. It may be empty.
inline Interval hole(const Proof& proof, const Box& box, int k, double cutoff) {
  const auto [lower, upper] = box[k];
  const double room = (cutoff - proof.bound) * (1 + 1e-9), curvature = proof.curvature[k];
  const double width = std::min(upper - lower, 1e30);
  if ((std::abs(proof.reduced[k]) + curvature * width) * width <= room) return {INF, -INF};
  // At a distance t from an end, the proof adds start + slope t - curvature t^2.
  const auto edge = [&](double end, double reduced) {
    const double left = room + std::min(reduced, 0.0) * width, slope = reduced + curvature * width;
    if (left < 0) return -INF;
    const double distance = 2 * left / (slope + std::sqrt(slope * slope - 4 * curvature * left));
    const double place = end + distance;  // rounded towards the inside of the hole
    return distance >= 0 && std::isfinite(place) ? place + EPSILON * (std::abs(place) + distance)
                                                 : INF;
  };
  return {edge(lower, proof.reduced[k]), -edge(-upper, -proof.reduced[k])};
}

// The range without the ends that lie in a hole. It may come out with crossed ends.
inline Interval outside(Interval range, Interval hole) {
  const bool starts_inside = range.lower > hole.lower || hole.lower == -INF;
  const bool ends_inside = range.upper < hole.upper || hole.upper == INF;
  return {starts_inside && range.lower < hole.upper ? hole.upper : range.lower,
          ends_inside && range.upper > hole.lower ? hole.lower : range.upper};
}

}  // namespace glmp
