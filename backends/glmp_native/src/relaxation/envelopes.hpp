// The LP of a box, and what its solution misses. As relaxations/envelopes.py and envelope_lp.py.
//
// Python decides which rows, columns and estimators there are. Here only their numbers are filled.
#pragma once

#include "relaxation/convex_program.hpp"
#include "relaxation/curve_estimators.hpp"
#include "relaxation/planes.hpp"
#include "relaxation/tangents.hpp"
#include "relaxation/violations.hpp"
#include "tightening/fbbt.hpp"

namespace glmp {

// The variables that a box bounds.
struct Directions {
  Directions(const Fields& given, const Problem& problem);

  [[nodiscard]] int count() const { return length(columns); }

  Ints columns;
  Box root;
  Bools nonconvex, integer, scale_free;
};

class Envelopes {
 public:
  Envelopes(const Fields& given, LPContext& context);

  [[nodiscard]] const Directions& directions() const { return directions_; }
  [[nodiscard]] const Template& layout() const { return template_; }
  [[nodiscard]] int size() const { return problem_.size(); }
  [[nodiscard]] bool has_global_proofs() const { return has_global_proofs_; }
  [[nodiscard]] bool propagates() const { return propagates_; }

  // A focus that does not fit is replaced by one on the box's middle. The cutoff only saves steps.
  const Program& linear_program(const Box& box, Focus& focus, double cutoff);
  // The last LP's point, or the convex minimiser that stands in for it.
  [[nodiscard]] const Floats& point(const Outcome& outcome, const Focus& focus) const;
  // Judges the last LP's solution, and moves the focus there. Returns what another LP of this box
  // could gain.
  double assess(const Outcome& outcome, double accuracy, Focus& focus, Floats& errors);
  void find_curvature(const Floats& duals, Floats& curvature);
  // Narrows the box to its points with objective <= cutoff. False if there are none.
  bool tighten(Box& box, double cutoff);

 private:
  void spread(const Box& box);
  void weigh_rows(const Floats& duals);
  void anchor_at_minimiser(Focus& focus, double cutoff);
  void anchor_at(const Floats& point, Focus& focus) const;
  void find_misses(const Floats& point);
  double refocus(const Floats& point, double accuracy, Focus& focus);
  void take_directions(Floats& by_direction);

  Problem problem_;
  Monomials monomials_;
  std::vector<Remainder> remainders_;
  Directions directions_;
  Violations violations_;
  bool has_global_proofs_, propagates_;
  std::optional<FBBT> fbbt_;

  // The LP's columns are the variables, the `own_` products, the tangents' pieces and the curves'.
  Template template_;
  Ints own_;
  Tangents tangents_;
  Ints squares_;
  PlacedPlanes planes_;
  int anchor_count_ = 0;
  std::optional<ConvexProgram> convex_program_;  // for relaxations/anchored.py
  CurveEstimators curves_;

  Box bounds_;  // of all variables, in the last LP
  Floats weights_, by_variable_;
  Floats misses_, scores_;  // of the products, and then the curves
  Bools is_short_;          // of a tangent
};

}  // namespace glmp
