// Range reduction by earlier LPs' duals. As tightening/earlier_duals.py.
//
// Each proof says: objective >= constant + slopes @ v - curvatures @ v^2, on every box. That is
// concave and separable, so over a box each direction's term is least at an end.
#pragma once

#include "tightening/reduced_cost_fixing.hpp"

namespace glmp {

class EarlierDuals {
 public:
  EarlierDuals(const Box& root, const Kernels& kernels);

  void add(const Proof& proof, const Box& box);
  // Cuts off the ends where some proof reaches the cutoff. False if that is all of the box.
  bool trim(Box& box, double cutoff);

 private:
  bool trim_by(int proof, Box& box, double cutoff) const;

  const Kernels& kernels_;
  Floats reach_;
  int capacity_, count_ = 0, next_ = 0;
  Padded constants_, slopes_, curvatures_;  // a row of proofs for each direction
  Padded rooms_, swings_;
};

}  // namespace glmp
