// Minimises a dense LP to which convex quadratic terms are added. As
// relaxations/convex_program.py.
//
// The answer only says where tangents should touch, so no bound rests on it.
#pragma once

#include <array>

#include "relaxation/quasidefinite.hpp"
#include "relaxation/remainder.hpp"

namespace glmp {

enum class Side : std::uint8_t { NEITHER, LOWER, UPPER };

struct Iterate {
  Floats x, duals;
  std::vector<Side> sides;  // where each column, and then each row, is held
  bool is_optimal = false;
};

// Its variables z are the LP's columns and then the rows' values.
class ConvexProgram {
 public:
  ConvexProgram(const Pattern& pattern, const std::vector<Remainder>& terms, LPContext& context);

  // `start` may be null.
  Iterate solve(const Program& lp, double cutoff, const Iterate* start);

 private:
  // A finite end of a variable, in path following.
  struct End {
    int variable;
    double sign;  // of the distance from it
    double gap, price;
    double gap_move = 0, price_move = 0;
  };

  void load(const Program& lp);
  void find_units();
  void evaluate(const Iterate& at);
  [[nodiscard]] double gap() const;
  [[nodiscard]] double allowance(const Floats& x) const;
  [[nodiscard]] bool is_cut_off(const Floats& x) const;
  void build_system(const Floats& duals);

  bool by_active_sets(Iterate& at);
  [[nodiscard]] bool is_outside(int k) const;
  void choose_sides(Iterate& at, bool is_first) const;
  void take_newton_step(Iterate& at, double damping);

  Iterate by_path_following();
  Floats start_inside(Floats& duals);
  [[nodiscard]] double path_error(const Floats& z, const Floats& duals) const;
  void find_path_moves(const Floats& z, const Floats& duals);
  double step_towards(double target);

  [[nodiscard]] int size() const { return length(ranges_); }
  double* gradient(int row) { return &gradients_[row * stride_]; }
  [[nodiscard]] Block rows_of(Padded& matrix, int first) const {
    return {matrix.data() + first * stride_, stride_, height_ + 1 - first, stride_};
  }

  const Pattern& pattern_;
  const std::vector<Remainder>& terms_;
  LPContext& context_;
  int width_, height_, stride_;

  Padded linear_;  // the objective and then the rows
  Box ranges_;
  double cutoff_ = INF;
  Floats units_;      // how far each variable may move
  double scale_ = 1;  // how far the objective moves with a typical one

  // At the last point. The reduced cost of a row's value is its dual.
  Padded gradients_, operand_;
  Floats values_, z_, reduced_;

  Ints places_;  // of each variable in Newton's equations, or NONE
  Quasidefinite system_;
  std::vector<End> ends_;
  // The affine step, and the one towards the central path.
  std::array<Floats, 2> moves_;
  std::array<Padded, 2> solved_;
};

}  // namespace glmp
