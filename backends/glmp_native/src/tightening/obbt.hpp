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

  // The range of each of the columns. False if no point is below the cutoff.
  bool find_ranges(const Program& lp, const States& basis, double cutoff, const Ints& columns,
                   Box& ranges);

 private:
  void cap(const Program& lp, double cutoff);

  CheckedLP solver_;
  std::map<int, States> bases_;  // in which each end was last found
  Program capped_;               // with the cost as its last row
};

}  // namespace glmp
