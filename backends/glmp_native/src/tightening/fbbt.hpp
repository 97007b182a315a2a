// Feasibility-based bound tightening, FBBT (Belotti et al. 2009). As presolve/fbbt.py.
//
// Here each row sees what the rows before it found, and is passed again only if a range has moved.
#pragma once

#include "relaxation/monomials.hpp"

namespace glmp {

class FBBT {
 public:
  FBBT(const Problem& problem, const Monomials& monomials);

  // False if no feasible point within the bounds has an objective <= cutoff.
  bool tighten(const Box& bounds, double cutoff);
  [[nodiscard]] Interval range(int variable) const { return ranges_[variable]; }

 private:
  struct Entry {
    int column;  // a variable, or after those a product, or after those a curve
    double value;
  };

  bool through_row(int row, double sign, double side);
  bool to_factors(int product);
  bool to_terms();
  bool to_argument(int curve);
  bool narrow(int column, Interval kept);

  const Problem& problem_;
  const Monomials& monomials_;
  int first_curve_;
  std::vector<std::vector<Entry>> rows_;
  std::vector<Ints> rows_of_column_;
  Box ranges_;
  Bools is_useful_, is_due_;  // for each row
  bool has_progressed_ = false;
};

}  // namespace glmp
