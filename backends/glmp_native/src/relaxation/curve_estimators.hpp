// The curves' part of the LP. As relaxations/curve_estimators.py.
#pragma once

#include "problem/problem.hpp"
#include "relaxation/curve_lines.hpp"

namespace glmp {

class CurveEstimators {
 public:
  // `given` is None without curves. In a focus, the estimators follow `first_focus` squares.
  CurveEstimators(const Fields& given, const Problem& problem, const Pattern& lp, int first_focus);

  [[nodiscard]] int count() const { return length(estimators_); }
  [[nodiscard]] int count_with_pieces() const { return length(with_pieces_); }
  [[nodiscard]] int column_count() const { return length(own_) + length(piece_columns_); }
  [[nodiscard]] int blank_count() const {
    return 2 * count() + count_with_pieces() + length(piece_columns_);
  }

  // Appends a focus on the box's middle.
  void add_focus(const Box& bounds, Focus& focus) const;
  void fill(Template& lp, int first_blank, const Box& bounds, const Focus& focus);
  // Each curve less what the last LP took for it, and whether tangents could mend that.
  void find_misses(const Floats& point, double* misses, std::uint8_t* is_short) const;
  void refocus(const Floats& point, const std::uint8_t* is_violated, Focus& focus) const;
  // Adds each variable's weight on (y - lower)(upper - y), which is within a secant's slack.
  void add_curvature(const Box& bounds, const Floats& weights, Floats& curvature) const;

 private:
  // Bounds a signed curve from below, and enters its row times the multiplier.
  struct Estimator {
    SignedCurve function;
    int curve, row;
    double multiplier;
    Estimate line;  // in the last LP
  };

  const Problem& problem_;
  int first_focus_;
  std::vector<Estimator> estimators_;
  Ints own_, own_columns_;            // the curves that have a column
  Ints with_pieces_, piece_columns_;  // the columns run over piece, and then estimator
};

}  // namespace glmp
