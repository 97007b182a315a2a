// Convex terms, bounded below by tangents that crowd around a centre. As relaxations/tangents.py.
#pragma once

#include <array>
#include <memory>

#include "relaxation/template.hpp"

namespace glmp {

struct Iterate;

// Where the tangents touch. It is empty until a node has had an LP.
struct Focus {
  Floats centres, reaches;                 // of the squares, and then of the curves' estimators
  Floats anchors;                          // of all remainders, one after another
  std::shared_ptr<const Iterate> iterate;  // of the last convex program, if those are solved
};

// The squares of some variables, each as pieces that sum to its distance from the centre.
class Tangents {
 public:
  static constexpr int DEPTH = 5;  // tangents on each side of the centre
  static constexpr int PIECES = 2 * DEPTH + 1;
  static constexpr double RATIO = 3, ZOOM = 27, LARGEST_REACH = 1e14;
  // The tangents' distances from the centre, as shares of the reach.
  static constexpr std::array<double, DEPTH> STEPS = {1. / 81, 1. / 27, 1. / 9, 1. / 3, 1};

  // Zooms out where a point's step left the grid, and in where the finest piece was too coarse.
  static double zoomed(double reach, double step, double least_reach);

  Tangents(const Fields& given, int size, int first_column);

  [[nodiscard]] int count() const { return length(variables_); }
  [[nodiscard]] int blank_count() const { return (3 + 2 * DEPTH) * count(); }
  void focus_on(const Box& bounds, const Floats& point, Focus& focus) const;
  void fill(Template& lp, const Box& bounds, const Focus& focus);
  // A square minus what the last LP took for it.
  [[nodiscard]] double shortfall(int k, const Floats& point) const;
  void refocus(int k, const Floats& point, bool is_violated, Focus& focus) const;

 private:
  [[nodiscard]] double centre_at(int k, const Floats& point) const;

  Ints variables_;
  Bools integer_;
  Floats multipliers_;
  double giving_way_;
  int first_column_;
  Floats centres_, slopes_;  // of the last LP
};

}  // namespace glmp
