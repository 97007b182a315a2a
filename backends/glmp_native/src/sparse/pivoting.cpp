// The pivots: steepest-edge pricing (Forrest and Goldfarb 1992) for each unit of work, and a ratio
// test that flips bounds (Fourer 1994) and prefers large pivots (Harris 1973).
#include "sparse/simplex.hpp"

namespace glmp {
namespace {

constexpr double LEAST_PIVOT = 1e-9;
// A pivot this much smaller than one that was passed on the way gives way to that one.
constexpr double SMALL_PIVOT_SHARE = 1e-3;
// A violation that no variable can mend is taken for rounding up to this size.
constexpr double NOISE = 1e-9;
// What any pivot costs, in entries of the matrix.
constexpr double LEAST_WORK = 200;
// A row with an entry for one in so many variables goes to the kernels.
constexpr int DENSE_ROW = 8;
constexpr double REACH_GROWTH = 8, LONGEST_REACH = 1e30;
// This many steps in a row of no length may be a cycle, which a perturbation breaks.
constexpr int MOST_STALLS = 50;
constexpr int STEPS_BETWEEN_LOOKS = 32;

}  // namespace

SparseSimplex::Verdict SparseSimplex::dual_phase(double cutoff, const ShouldStop& should_stop) {
  for (int stalls = 0;;) {
    if (--steps_left_ < 0) return Status::FAILED;
    if (steps_left_ % STEPS_BETWEEN_LOOKS == 0 && should_stop()) return Status::LIMIT;
    if (objective_ > cutoff) {
      if (proves(cutoff)) return Status::CUTOFF;
      cutoff = objective_ + 2 * (objective_ - cutoff);  // the shifts are in the way
    }
    const int leaving = choose_leaving();
    if (leaving == NONE) return {};
    const bool is_low = values_[leaving] < lower_[leaving];
    const double sign = is_low ? 1 : -1, bound = is_low ? lower_[leaving] : upper_[leaving];
    compute_row();
    const int entering = ratio_test(sign, sign * (bound - values_[leaving]));
    if (entering == NONE) return without_entering(leaving, sign);

    column_.clear();
    add_column(column_, entering, 1);
    factors_.solve(column_);
    // The pivot has now been computed twice, in its row and in its column.
    const double pivot = column_[place_[leaving]], doubt = factors_.updates() > 0 ? 1e-7 : 1e-3;
    if (!(std::abs(row_[entering] + pivot) < doubt * std::abs(pivot))) return {};

    stalls = std::abs(reduced_[entering]) > tolerance_ ? 0 : stalls + 1;
    update_weights(entering, leaving);
    flip_passed_bounds();
    exchange(entering, leaving, is_low ? State::AT_LOWER : State::AT_UPPER);
    if (stalls > MOST_STALLS) perturb_reduced_costs(), stalls = 0;
    if (factors_.is_worn()) {
      if (!factor()) return Status::FAILED;
      for (int k = 0; k < height_; ++k) {
        if (factors_.column_at(k) == NONE) return {};
      }
    }
  }
}

double SparseSimplex::merit(int variable) const {
  const double value = values_[variable];
  const double violation = std::max(lower_[variable] - value, value - upper_[variable]);
  if (!(violation > tolerance_)) return 0;
  return violation * violation / (weights_[variable] * (LEAST_WORK + work_[variable]));
}

// A variable is queued at each change, and only the entry with its present merit counts.
void SparseSimplex::queue(int variable) {
  if (const double key = merit(variable); key > 0) {
    violated_.push_back({key, variable});
    std::push_heap(violated_.begin(), violated_.end());
  }
}

// Leaves the multipliers of the chosen variable.
int SparseSimplex::choose_leaving() {
  if (length(violated_) > 4 * height_) {
    violated_.clear();
    for (const int v : basics_) queue(v);
  }
  while (!violated_.empty()) {
    std::pop_heap(violated_.begin(), violated_.end());
    const auto [assumed, v] = violated_.back();
    violated_.pop_back();
    if (assumed != merit(v)) continue;  // a nonbasic variable has none
    find_multipliers(v);
    if (violated_.empty() || !(2 * merit(v) < assumed)) return v;
    queue(v);
  }
  return NONE;
}

// How a basic variable moves with each row, from which follow its true weight and work.
void SparseSimplex::find_multipliers(int leaving) {
  multipliers_.clear();
  multipliers_.set(place_[leaving], 1);
  factors_.solve_transposed(multipliers_);
  double weight = 0, work = 0;
  multipliers_.forwards([&](int k, double value) {
    weight += value * value;
    work += matrix_.rows[factors_.row_at(k)].count;
  });
  weights_[leaving] = std::max(weight, LEAST_WEIGHT), work_[leaving] = work;
}

// How the leaving variable moves with each other one.
void SparseSimplex::compute_row() {
  if (is_row_dense_) std::fill_n(row_.data(), count_, 0.0);
  row_.clear();
  double work = 0;
  multipliers_.forwards([&](int k, double) { work += matrix_.rows[factors_.row_at(k)].count; });
  is_row_dense_ = work * DENSE_ROW > count_;
  multipliers_.forwards([&](int k, double value) {
    const int i = factors_.row_at(k);
    const double factor = -value;
    if (is_row_dense_) {
      kernels_.add_lines(row_.data(), matrix_.rows.view(), &i, &factor, 1);
    } else {
      for_entries(matrix_.rows, i, [&](int j, double entry) { row_.add(j, factor * entry); });
    }
    row_.set(first_row_ + i, value);
  });
}

// Of a dense row's breakpoints only the nearest are taken: enough to use up the violation.
void SparseSimplex::gather_breakpoints(double sign, double violation) {
  const auto face = [&](int v) {
    if (states_[v] == State::FREE) moves_[v] = sign * row_[v] > 0 ? 1 : -1;
  };
  breakpoints_.clear();
  if (!is_row_dense_) {
    row_.forwards([&](int v, double entry) {
      face(v);
      if (sign * entry * moves_[v] > LEAST_PIVOT) {
        breakpoints_.push_back({-reduced_[v] / (sign * entry), v});
      }
    });
    return;
  }
  for (const int v : free_) face(v);
  kernels_.breakpoints(scratch_.data(), reduced_.data(), row_.data(), moves_.data(), sign,
                       LEAST_PIVOT, count_);
  int count = 0;
  for (;; reach_ *= REACH_GROWTH) {
    count = kernels_.at_most(near_.data(), scratch_.data(), reach_, count_);
    double total = 0;
    for (int k = 0; k < count; ++k) total += relief(near_[k]);
    if (total >= violation || reach_ > LONGEST_REACH) break;
  }
  for (int k = 0; k < count; ++k) breakpoints_.push_back({-scratch_[near_[k]], near_[k]});
}

// How much of the violation a variable takes away as it moves to its other bound.
double SparseSimplex::relief(int variable) const {
  const double range = upper_[variable] - lower_[variable];
  return range < FAR / 2 ? std::abs(row_[variable]) * range : INF;
}

// Passes each breakpoint whose variable, moved to its other bound, leaves some of the violation.
int SparseSimplex::ratio_test(double sign, double violation) {
  gather_breakpoints(sign, violation);
  std::make_heap(breakpoints_.begin(), breakpoints_.end());
  const auto take_nearest = [&] {
    std::pop_heap(breakpoints_.begin(), breakpoints_.end());
    const Candidate nearest = breakpoints_.back();
    breakpoints_.pop_back();
    return Candidate{-nearest.key, nearest.variable};
  };
  passed_.clear();
  Candidate last{};
  double largest = 0;
  for (;;) {
    if (breakpoints_.empty()) return NONE;
    last = take_nearest();
    violation -= relief(last.variable);
    if (!(violation > tolerance_)) break;
    passed_.push_back(last.variable);
    largest = std::max(largest, std::abs(row_[last.variable]));
  }
  if (is_row_dense_) reach_ = std::max(2 * last.key, 1e2 * TOLERANCE);

  // The largest pivot among the breakpoints that the tolerance cannot tell from this one.
  int entering = last.variable;
  double limit = INF;
  for (;;) {
    const double size = std::abs(row_[last.variable]);
    limit = std::min(limit, last.key + 0.5 * tolerance_ / size);
    if (size > std::abs(row_[entering])) entering = last.variable;
    if (breakpoints_.empty() || -breakpoints_.front().key > limit) break;
    last = take_nearest();
  }
  while (std::abs(row_[entering]) < SMALL_PIVOT_SHARE * std::min(largest, 1.0)) {
    entering = passed_.back();
    passed_.pop_back();
  }
  return entering;
}

void SparseSimplex::flip_passed_bounds() {
  if (passed_.empty()) return;
  step_.clear();
  for (const int v : passed_) {
    const double distance = moves_[v] * (upper_[v] - lower_[v]);
    add_column(step_, v, distance);
    objective_ += reduced_[v] * distance;
    put(v, distance > 0 ? State::AT_UPPER : State::AT_LOWER);
  }
  factors_.solve(step_);
  move_basics(step_, 1);
}

void SparseSimplex::move_basics(const SparseVector& step, double distance) {
  step.forwards([&](int k, double rate) {
    values_[basics_[k]] -= distance * rate;
    queue(basics_[k]);
  });
}

// A variable whose column meets the pivot's also takes in the rows of its multipliers.
void SparseSimplex::update_weights(int entering, int leaving) {
  const double weight = weights_[leaving], pivot = column_[place_[leaving]];
  factors_.solve(multipliers_);
  column_.forwards([&](int k, double entry) {
    const double ratio = entry / pivot;
    double& other = weights_[basics_[k]];
    other = std::max(other + ratio * (ratio * weight - 2 * multipliers_[k]), LEAST_WEIGHT);
  });
  weights_[entering] = std::max(weight / (pivot * pivot), LEAST_WEIGHT);
  work_[entering] = work_[leaving];
}

void SparseSimplex::exchange(int entering, int leaving, State rest) {
  // A wrong sign within the tolerance is shifted away, so that no step goes back.
  const bool is_wrong = reduced_[entering] * moves_[entering] < 0;
  const double price = is_wrong ? 0 : reduced_[entering] / row_[entering];
  if (is_row_dense_) {
    kernels_.add(reduced_.data(), -price, row_.data(), count_);
  } else {
    row_.forwards([&](int v, double entry) { reduced_[v] -= price * entry; });
  }
  reduced_[entering] = 0, reduced_[leaving] = price;

  const int place = place_[leaving];
  const double change = (rest == State::AT_LOWER ? lower_ : upper_)[leaving] - values_[leaving];
  const double distance = -change / column_[place];
  objective_ += price * change;
  move_basics(column_, distance);
  values_[entering] += distance;

  factors_.exchange(place, column_);
  basics_[place] = entering, place_[entering] = place;
  put(entering, State::BASIC);
  put(leaving, rest);
  queue(entering);
  ++pivots_;
}

// The row is a ray that proves the LP infeasible, unless it owes its violation to rounding.
SparseSimplex::Verdict SparseSimplex::without_entering(int leaving, double sign) {
  if (factors_.updates() > 0) return {};
  // From the row itself, as the values may carry the rounding of far ones.
  double violation = sign * (sign > 0 ? lower_ : upper_)[leaving];
  for (int v = 0; v < count_; ++v) {
    if (is_far(v) && std::abs(row_[v]) > LEAST_PIVOT) return Status::FAILED;
    if (states_[v] != State::BASIC && !is_far(v)) violation -= sign * row_[v] * values_[v];
  }
  for (const int v : passed_) violation -= relief(v);
  if (violation < NOISE) {
    tolerance_ = std::max(tolerance_, 2 * NOISE);
    return {};
  }
  if ((sign > 0 ? -lower_[leaving] : upper_[leaving]) >= FAR) return Status::FAILED;
  for (int v = 0; v < count_; ++v) reduced_[v] = -sign * row_[v];
  drop_duals_of_missing_sides();
  return Status::INFEASIBLE;
}

// By a factor from 1 to 2 of Marsaglia's xorshift: the same on every run.
void SparseSimplex::perturb_reduced_costs() {
  for (int v = 0; v < count_; ++v) {
    if (states_[v] == State::FREE || !(std::abs(reduced_[v]) < perturbation_)) continue;
    random_ ^= random_ << 13U;
    random_ ^= random_ >> 17U;
    random_ ^= random_ << 5U;
    reduced_[v] = moves_[v] * perturbation_ * (1 + random_ * 0x1p-32);
  }
}

}  // namespace glmp
