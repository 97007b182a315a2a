// Row generation around the dense simplex: a short row joins the LP once a solution violates it.
//
// A product has up to four planes, of which one may be tight, and under RLT's rows hardly any is.
// Left in, the others slow each pivot, and draw pivots to points that the next ones leave anyway.
#pragma once

#include "lp/simplex.hpp"

namespace glmp {

// The methods mean what those of `Simplex` mean, for the LP with all its rows.
class LazySimplex {
 public:
  LazySimplex(const Pattern& pattern, const Kernels& kernels);

  [[nodiscard]] const Pattern& pattern() const { return pattern_; }
  [[nodiscard]] Lines rows() const { return rows_.view(); }
  void set_entry(int entry, double value) {
    rows_.set(entry, value);
    if (entry_places_[entry] != NONE) simplex_.set_entry(entry_places_[entry], value);
  }
  void set_column(int j, double cost, double lower, double upper) {
    simplex_.set_column(j, cost, lower, upper);
  }
  void set_row(int i, double lower, double upper) { lower_[i] = lower, upper_[i] = upper; }

  [[nodiscard]] const States& states() const { return states_; }
  void start_from(const States& states) {
    states_ = states;
    states_.resize(first_row_ + padded(pattern_.height), State::BASIC);
    has_new_start_ = true;
  }
  void start_afresh() {
    simplex_.start_afresh();
    has_new_start_ = false;
  }

  // Fails from the time that the admitted rows outgrow the dense simplex.
  Status solve(double cutoff, const ShouldStop& should_stop);

  [[nodiscard]] const double* point() const { return simplex_.point(); }
  [[nodiscard]] const double* duals() const { return duals_.data(); }
  [[nodiscard]] const double* primal_ray() const { return simplex_.primal_ray(); }
  [[nodiscard]] std::int64_t pivots() const { return simplex_.pivots(); }

 private:
  template <class IsNeeded>
  bool admit(IsNeeded is_needed);
  void take_start();
  bool admit_violated();
  void read_solution();

  const Kernels& kernels_;
  Pattern pattern_;
  LineStore rows_;
  Ints starts_;  // of each row's entries
  Floats lower_, upper_;
  Simplex simplex_;  // with the admitted rows alone, in the order of their coming
  Ints admitted_, waiting_;
  Ints entry_places_;  // in the simplex, or NONE
  int first_row_;
  States states_, start_;
  bool has_new_start_ = false;
  Floats duals_, activities_;
};

int count_short_rows(const Pattern& pattern);

}  // namespace glmp
