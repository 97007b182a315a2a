// Solves a stream of LPs of one pattern, and believes only what it can check. As lp/solver.py.
#pragma once

#include "lp/fitted.hpp"

namespace glmp {

// Minimise cost @ x + offset, with row_lower <= A x <= row_upper and lower <= x <= upper.
struct Program {
  Program() = default;
  explicit Program(const Pattern& pattern)
      : cost(pattern.width),
        lower(cost),
        upper(cost),
        entries(pattern.entries()),
        row_lower(pattern.height),
        row_upper(row_lower) {}

  Floats cost, lower, upper, entries, row_lower, row_upper;
  double offset = 0;
};

// What all the LPs of one search share.
struct LPContext {
  const Kernels& kernels;
  ShouldStop should_stop;  // throws at the time limit
  std::int64_t solves = 0, pivots = 0;
};

// `bound` is proved, by `duals` and `reduced` where it is finite. The rest is only a hint.
struct Outcome {
  double bound = -INF;
  bool has_point = false;
  bool is_settled = false;  // the bound reaches the cutoff, or is as near the point's cost as asked
  Floats point, duals, reduced;
};

class CheckedLP {
 public:
  // Only the `varying` entries differ from one LP to the next.
  CheckedLP(const Pattern& pattern, Ints varying, LPContext& context);

  [[nodiscard]] const Pattern& pattern() const { return simplex_.pattern(); }
  [[nodiscard]] const States& basis() const { return simplex_.states(); }
  // Rows beyond those of the given basis start slack.
  void start_from(const States& basis) { simplex_.start_from(basis); }

  // A failure, or a bound more than `accuracy` below the point's cost, is tried again in other
  // units. The outcome lasts until the next call.
  const Outcome& solve(const Program& lp, double cutoff, double accuracy);
  // A point and duals with nothing proved, for heuristics.
  const Outcome& guess(const Program& lp);

 private:
  void fit_units(const Program& lp, const Floats* typical);
  void load(const Program& lp);
  Status run(const Program& lp, double cutoff);
  void attempt(const Program& lp, double cutoff);
  void read_point(const Program& lp);
  [[nodiscard]] bool has_coarse_units() const;
  [[nodiscard]] bool is_sharp(const Program& lp, double accuracy) const;
  bool has_term_below(const Program& lp, int column, double limit);
  double dual_bound(const Program& lp, bool has_cost);

  LPContext& context_;
  FittedSimplex simplex_;
  Ints varying_, all_rows_, column_sizes_;
  std::vector<Ints> column_entries_;  // listed when first needed
  // The simplex sees x / column_units, each row times its factor, and the cost times its own.
  // All are powers of two, so that scaling rounds nothing.
  Floats column_units_, column_factors_, row_factors_;
  double cost_factor_ = 0;
  Floats multipliers_;
  Padded priced_, summed_;
  Outcome outcome_;
};

}  // namespace glmp
