// Turns the LPs' points into candidates, which Python checks. As heuristics/incumbents.py.
#pragma once

#include "backoff.hpp"
#include "heuristics/local_search.hpp"
#include "problem/completion.hpp"
#include "tightening/pruning.hpp"

namespace glmp {

// Why Python is shown a point.
enum class Offer : std::uint8_t {
  FEASIBLE,  // and better than the incumbent, as far as the presolved problem can tell
  POLISHED,  // the same, and a local minimum
  NEAR,      // better, but a little off the rows
  START,     // for the heuristics that only Python has
};

// May move the pruner's cutoff, and may throw.
using Judge = std::function<void(const Floats& x, Offer offer)>;

class Incumbents {
 public:
  // Of the problem as presolve left it, with its forms.
  Incumbents(const Fields& problem, const Pruner& pruner, LPContext& context, Judge judge);

  [[nodiscard]] int size() const { return forms_.pattern.width; }
  // Makes what can be made, cheaply on average, of an LP's point.
  void visit(const Floats& point);
  // A point within the gap can be the square root of the gap from the optimum.
  void polish();
  // A local search and no more, from a point with its forms.
  void descend(Floats& x);

 private:
  void lift(Floats& x) const;
  [[nodiscard]] bool is_better(const Floats& x) const;
  double violation(const Floats& x);
  [[nodiscard]] bool can_afford_descent() const;
  bool descend_from(Floats x);
  bool repair(Floats x, Offer offer);
  bool submit(const Floats& x, Offer offer);

  Problem problem_;  // with each form as a variable
  FixedMatrix forms_;
  Completion completion_;
  const Pruner& pruner_;
  LPContext& context_;
  Judge judge_;
  Newton newton_;
  std::optional<LocalSearch> local_search_;
  bool has_reals_ = false;
  Backoff descents_{50}, repairs_{1000};
  std::int64_t visits_ = 0, descent_lps_ = 0, next_start_;
  Floats x_, functions_;
  Floats unpolished_;  // the incumbent, unless it came from a local search or from Python
};

}  // namespace glmp
