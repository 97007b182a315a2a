// Optimisation-based bound tightening, OBBT (Gleixner et al. 2017). As tightening/obbt.py.
#pragma once

#include <map>

#include "lp/checked.hpp"
#include "problem/box.hpp"

namespace glmp {

// Minimises and maximises columns over LPs of one pattern, with their cost below a cutoff.
class OBBT {
 public:
  OBBT(const Pattern& pattern, const Ints& varying, LPContext& context);

  // Starts a round, whose LPs go on from this basis where they have none of their own.
  void start_from(const States& basis);
  void set_program(const Program& lp, double cutoff);
  // The least value of sign * column. Infinite if no point is below the cutoff.
  double least(int column, double sign);

 private:
  CheckedLP solver_;
  std::map<int, States> bases_;  // in which each end was last found
  Program capped_;               // with the cost as its last row
  Box reached_;                  // by each column, at the round's points
};

}  // namespace glmp
