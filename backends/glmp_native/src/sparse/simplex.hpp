// A dual simplex for large sparse LPs. A pivot touches only the columns in its own row.
//
// A dense factor is a dense row of the LP, and a pivot that involves it touches every column. So
// pricing divides a violation's merit by the work that mending it takes: many cheap pivots come
// first, and one dear pivot then makes up for them all by flipping many bounds.
//
// Every variable is boxed, by a far bound if it has no other. So any basis is dual feasible after
// flips, and no primal phase is needed. An answer that leans on a far bound is a failure.
#pragma once

#include "lp/simplex.hpp"
#include "sparse/factors.hpp"

namespace glmp {

// The methods mean what those of `Simplex` mean, and the variables are numbered alike.
class SparseSimplex : public Placement {
 public:
  SparseSimplex(const Pattern& pattern, const Kernels& kernels);

  [[nodiscard]] Lines rows() const { return matrix_.rows.view(); }
  [[nodiscard]] const Pattern& pattern() const { return matrix_.pattern; }
  void set_entry(int entry, double value) { matrix_.set(entry, value); }
  void set_column(int j, double cost, double lower, double upper) {
    cost_[j] = cost, given_lower_[j] = lower, given_upper_[j] = upper;
  }
  void set_row(int i, double lower, double upper) {
    given_lower_[first_row_ + i] = lower, given_upper_[first_row_ + i] = upper;
  }

  void start_from(const States& states) {
    states_ = states;
    states_.resize(count_, State::BASIC);  // they may be of an LP with fewer rows
  }
  void start_afresh();

  // Never UNBOUNDED.
  Status solve(double cutoff, const ShouldStop& should_stop);

  [[nodiscard]] const double* duals() const { return reduced_.data() + first_row_; }
  [[nodiscard]] const double* primal_ray() const { return point(); }
  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

 private:
  // No value: the phase is over, and its numbers need the check.
  using Verdict = std::optional<Status>;

  struct Candidate {
    double key;
    int variable;
    bool operator<(const Candidate& other) const {
      return std::pair(key, variable) < std::pair(other.key, other.variable);
    }
  };

  // simplex.cpp
  bool take_bounds();
  bool factor();
  void rest(int variable);
  void make_dual_feasible();
  void imply_sides(int variable);
  void compute_reduced_costs(Padded& reduced);
  void compute_values();
  void add_column(SparseVector& x, int variable, double factor) const;
  [[nodiscard]] double objective() const;
  [[nodiscard]] bool is_far(int variable) const;
  bool proves(double cutoff);
  void drop_duals_of_missing_sides();

  // pivoting.cpp
  Verdict dual_phase(double cutoff, const ShouldStop& should_stop);
  [[nodiscard]] double merit(int variable) const;
  void queue(int variable);
  int choose_leaving();
  void find_multipliers(int leaving);
  void compute_row();
  void gather_breakpoints(double sign, double violation);
  int ratio_test(double sign, double violation);
  [[nodiscard]] double relief(int variable) const;
  void flip_passed_bounds();
  void move_basics(const SparseVector& step, double distance);
  void update_weights(int entering, int leaving);
  void exchange(int entering, int leaving, State rest);
  Verdict without_entering(int leaving, double sign);
  void perturb_reduced_costs();

  static constexpr double FAR = 1e7;
  static constexpr double TOLERANCE = 1e-10;

  const Kernels& kernels_;
  Matrix matrix_;
  int height_, first_row_, count_;
  Factors factors_;
  Entries basic_columns_;
  Ints basics_;  // the variable at each place of the factors

  // For each variable.
  Padded cost_, given_lower_, given_upper_, reduced_, scratch_;
  Floats weights_;  // of dual steepest edge
  Floats work_;     // the entries that the variable's row took when it was last computed
  Ints place_;

  SparseVector multipliers_, column_, step_;  // by place
  SparseVector row_;                          // by variable
  bool is_row_dense_ = false;                 // and then its marks mean nothing
  std::vector<Candidate> violated_, breakpoints_;
  Ints free_, passed_, near_;
  double tolerance_ = 0, perturbation_ = 0, objective_ = 0;
  double reach_ = 0;  // how far a dense ratio test looks at first
  std::int64_t pivots_ = 0, steps_left_ = 0;
  std::uint32_t random_ = 1;
};

// Whether this simplex is likely to beat the dense one and GLOP.
bool suits_sparse(const Pattern& pattern);

// Calls visit(index, value) for each nonzero of a row or a column.
template <class Visit>
void for_entries(const LineStore& store, int which, Visit visit) {
  const Lines lines = store.view();
  const Line line = lines.lines[which];
  for (int e = line.start; e < line.start + line.count; ++e) {
    if (lines.values[e] != 0) visit(lines.indices[e], lines.values[e]);
  }
}

}  // namespace glmp
