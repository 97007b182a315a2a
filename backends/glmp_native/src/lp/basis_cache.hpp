// Recent bases with their blocks. A tree keeps coming back to them, and a copy costs far less than
// the pivots that would rebuild one.
#pragma once

#include "lp/basis.hpp"

namespace glmp {

class BasisCache {
 public:
  // For an LP of this size. What was saved with fewer rows still serves.
  void fit(const Pattern& pattern);

  // May push out any other basis.
  void save(const States& states, const Basis& basis, const Padded& weights);
  // False if these states are not there.
  bool restore(const States& states, Basis& basis, Padded& weights);

 private:
  struct Slot {
    States states;  // up to the last nonbasic one
    Basis::Copy basis;
    Floats weights;
  };

  Slot& slot_of(const States& states, std::size_t count);

  std::size_t capacity_ = 0;
  std::vector<Slot> slots_;
};

}  // namespace glmp
