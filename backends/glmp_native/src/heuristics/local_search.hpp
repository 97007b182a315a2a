// Penalty successive linear programming in a trust region (Zhang, Kim and Lasdon 1985).
// As heuristics/local_search.py.
#pragma once

#include "heuristics/newton.hpp"
#include "lp/checked.hpp"

namespace glmp {

class LocalSearch {
 public:
  LocalSearch(const Problem& problem, LPContext& context);

  // To a local minimum near by if all goes well. Integer variables stay as they are.
  void descend(Floats& x);

 private:
  void lay_out(LPContext& context);
  [[nodiscard]] double scale(int variable, const Floats& x) const;
  void set_first_penalties(const Floats& x);
  double merit(const Floats& x);
  void linearise(const Floats& x, double radius);
  [[nodiscard]] double step_length(const Floats& x, const Floats& trial) const;
  double bend(Floats& trial, double reached, const Floats& duals);

  const Problem& problem_;
  Newton newton_;
  // The LP's columns are the variables, and then one for each side of a nonlinear row to give way.
  Ints elastic_rows_;
  Ints slope_entries_;  // of each addend of the nonlinear rows' gradients
  Floats linear_entries_;
  Program lp_;
  std::optional<CheckedLP> solver_;
  Floats penalties_, functions_;
};

}  // namespace glmp
