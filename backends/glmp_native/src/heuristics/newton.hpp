// Newton's method on the rows and bounds that hold with equality. As heuristics/newton.py.
#pragma once

#include "problem/problem.hpp"

namespace glmp {

class Newton {
 public:
  Newton(const Problem& problem, const Kernels& kernels) : problem_(problem), kernels_(kernels) {}

  // Moves x onto the violated rows; with the rows' weights in the Lagrangian, to a stationary
  // point. Integer variables, and variables at a bound, stay where they are.
  void move(Floats& x, Floats weights = {});

 private:
  bool choose_unknowns(const Floats& x);
  void build_system(const Floats& x, const Floats& weights);
  void scale_system();
  bool solve_system();
  bool take_step(Floats& x);
  double& at(int row, int column) {
    return system_[static_cast<std::size_t>(row) * stride_ + column];
  }
  double& right_side(int row) { return at(row, order_); }

  const Problem& problem_;
  const Kernels& kernels_;
  Bools is_active_, is_free_;
  Ints row_place_, variable_place_;  // in the system, or NONE
  int free_count_ = 0, order_ = 0, stride_ = 0;
  Padded system_;  // the KKT matrix, with its right side as one more column
  Floats functions_, scales_, step_, change_;
};

}  // namespace glmp
