// Where each variable of a simplex method stands: in the basis, at one of its bounds, or free.
#pragma once

#include "lp/basis.hpp"

namespace glmp {

class Placement {
 public:
  [[nodiscard]] const States& states() const { return states_; }
  [[nodiscard]] const double* point() const { return values_.data(); }

 protected:
  // A basic variable keeps its value.
  void put(int variable, State state) {
    states_[variable] = state;
    moves_[variable] = 0;
    if (state == State::BASIC) return;
    const bool is_low = state == State::AT_LOWER;
    const double bound = is_low ? lower_[variable] : upper_[variable];
    values_[variable] = state == State::FREE ? 0 : bound;
    if (state != State::FREE && lower_[variable] < upper_[variable])
      moves_[variable] = is_low ? 1 : -1;
  }

  Padded lower_, upper_, values_;
  Padded moves_;  // 1 if the variable can rise from its bound, -1 if it can fall, and else 0
  States states_;
};

}  // namespace glmp
