// Which products an LP's point misses, and which factors to split. As relaxations/violations.py.
#pragma once

#include "relaxation/monomials.hpp"
#include "relaxation/remainder.hpp"

namespace glmp {

// Scores run over the distinct products and then the curves, which count as squares do.
class Violations {
 public:
  Violations(const Fields& given, const Problem& problem, const Monomials& monomials,
             const std::vector<Remainder>& remainders);

  // What each product's miss costs the Lagrangian, plus its part in the rows' penalty.
  void score(const Floats& point, const Floats& weights, const Floats& misses, Floats& scores);
  // Each product's score, shared between its factors by how little each has been narrowed.
  void share_out(const Floats& scores, const Box& bounds, Floats& by_variable) const;

 private:
  struct Term {
    int scored;
    double coefficient;
  };

  void add_penalty(int row, const Floats& point, const Floats& misses, Floats& scores) const;

  const Problem& problem_;
  const std::vector<Remainder>& remainders_;
  std::vector<std::vector<Term>> terms_;  // of each row
  Ints left_, right_;
  Floats per_width_;
  Ints nonlinear_rows_;
  Floats log_duals_;  // a running mean for each row, NaN until it has had a dual
};

}  // namespace glmp
