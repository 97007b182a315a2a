// A bounded simplex: dual steps reach a feasible point, and primal steps mend what is left.
//
// Each phase may shift or perturb the numbers that it updates. They are then computed afresh from
// the LP itself, and only such a check can end a solve as optimal.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "lp/basis.hpp"
#include "lp/basis_cache.hpp"
#include "lp/placement.hpp"

namespace glmp {

enum class Status : std::uint8_t { OPTIMAL, INFEASIBLE, UNBOUNDED, CUTOFF, LIMIT, FAILED };

// Asked every few pivots. It may throw, and the simplex can still be used afterwards.
using ShouldStop = std::function<bool()>;

class Simplex : public Placement {
 public:
  static constexpr double TOLERANCE = 1e-10;

  Simplex(const Pattern& pattern, const Kernels& kernels);
  // The pattern must begin with the old one. The new rows start slack, with all numbers zero.
  void add_rows(const Pattern& larger);

  [[nodiscard]] const Pattern& pattern() const { return basis_.matrix().pattern; }
  [[nodiscard]] Lines rows() const { return basis_.matrix().rows.view(); }
  void set_entry(int entry, double value) { basis_.set_entry(entry, value); }
  void set_column(int j, double cost, double lower, double upper) {
    cost_[j] = cost, lower_[j] = lower, upper_[j] = upper;
  }
  void set_row(int i, double lower, double upper) {
    lower_[first_row_ + i] = lower, upper_[first_row_ + i] = upper;
  }

  // Any states will do. Without this, a solve starts where the last ended.
  void start_from(const States& states) {
    states_ = states;
    states_.resize(count_, State::BASIC);
    has_new_start_ = is_in_tree_ = true;
  }
  void start_afresh();

  // May stop once the duals prove that the cost is at least `cutoff`.
  Status solve(double cutoff, const ShouldStop& should_stop);

  // After INFEASIBLE, the ray.
  [[nodiscard]] const double* duals() const { return reduced_.data() + first_row_; }
  [[nodiscard]] const double* primal_ray() const { return column_.data(); }
  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

 private:
  // No value: the phase is over, and its numbers need the check.
  using Verdict = std::optional<Status>;

  // simplex.cpp
  void size_arrays();
  Status iterate(double cutoff, const ShouldStop& should_stop);
  void take_basis();
  void refactor();
  [[nodiscard]] State resting_state(int variable, State wanted) const;
  void compute_reduced_costs(Padded& reduced);
  bool refine_reduced_costs();
  double compute_values();
  void refresh();
  [[nodiscard]] double wrong_sign(int variable) const;
  [[nodiscard]] int most_violated() const;
  [[nodiscard]] bool is_pivot_sound(int entering, int leaving) const;
  void exchange(int entering, int leaving, State rest);
  Verdict check_limits(const ShouldStop& should_stop);
  double random_share();

  // dual.cpp
  bool make_dual_feasible();
  void imply_sides(int variable);
  void drop_implied_sides();
  Verdict dual_phase(double cutoff, const ShouldStop& should_stop);
  int choose_leaving();
  int dual_ratio_test(double sign, double violation);
  int harris_choice(int first);
  void flip_passed_bounds();
  Verdict without_entering(int leaving, double sign);
  [[nodiscard]] double objective() const;
  bool proves(double cutoff);
  void perturb_reduced_costs();

  // primal.cpp
  Verdict primal_phase(const ShouldStop& should_stop);
  [[nodiscard]] int choose_entering() const;
  [[nodiscard]] double room(int variable, double rate) const;
  int primal_ratio_test(int entering, double sign);
  void update_devex(int entering, int leaving);
  void perturb_values();

  // A bound farther out than this would swamp the other values, so no variable is sent there.
  static constexpr double FAR = 1e7;
  static constexpr double LEAST_PIVOT = 1e-9;
  static constexpr double PERTURBATION = 1e-7;
  // This many steps in a row of no length may be a cycle, which a perturbation breaks.
  static constexpr int MOST_STALLS = 12;

  const Kernels& kernels_;
  Basis basis_;
  BasisCache cache_;
  bool has_new_start_ = false, is_in_tree_ = false;  // whether a start is due, and ever was
  int first_row_, count_ = 0;
  // Each array has an entry for every variable of the basis. Padding is fixed at zero.
  Padded cost_, reduced_;
  Padded weights_;  // of dual steepest edge; one that is too small is mended when it is chosen
  Padded row_, column_, step_, ratios_, devex_;
  std::vector<std::pair<int, double>>
      implied_;  // rows, with 1 for an upper side and -1 for a lower
  Ints free_, passed_, ties_;
  double tolerance_ = 0;
  double objective_ = 0;  // as the dual phase updates it
  std::int64_t pivots_ = 0, steps_left_ = 0;
  std::uint32_t random_ = 1;
};

constexpr int LARGEST_BASIS = 1500;  // rows of a basis, which then takes 18 MB

inline bool fits_dense(const Pattern& pattern) {
  return std::min(pattern.height, pattern.width) <= LARGEST_BASIS;
}

}  // namespace glmp
