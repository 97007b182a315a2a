// What both phases share: the start, the check and the pivot.
#include "lp/simplex.hpp"

namespace glmp {
namespace {

// The phases take turns. The last rounds are less and less strict.
constexpr int STRICT_ROUNDS = 4, MOST_ROUNDS = 40;
constexpr double LOOSEST_TOLERANCE = 1e-7;
// A residual above this share of its terms shows that the block has drifted.
constexpr double DRIFT = 1e-9;
constexpr int STEPS_PER_VARIABLE = 20, STEPS_BETWEEN_LOOKS = 32;

}  // namespace

Simplex::Simplex(const Pattern& pattern, const Kernels& kernels)
    : kernels_(kernels), basis_(pattern, kernels), first_row_(basis_.first_row()) {
  size_arrays();
  start_afresh();
}

void Simplex::add_rows(const Pattern& larger) {
  basis_.add_rows(larger);
  size_arrays();
}

void Simplex::size_arrays() {
  count_ = basis_.variables();
  for (Padded* array : {&cost_, &lower_, &upper_, &values_, &reduced_, &moves_, &row_, &column_,
                        &step_, &ratios_, &devex_}) {
    array->resize(count_);
  }
  weights_.resize(count_, 1.0);
  states_.resize(count_, State::BASIC);
  ties_.resize(count_ + 1);
  cache_.fit(pattern());
}

void Simplex::start_afresh() {
  basis_.clear();
  std::fill(states_.begin(), states_.begin() + first_row_, State::AT_LOWER);
  std::fill(states_.begin() + first_row_, states_.end(), State::BASIC);
  std::fill(weights_.begin(), weights_.end(), 1.0);
}

Status Simplex::solve(double cutoff, const ShouldStop& should_stop) {
  implied_.clear();
  const Status status = iterate(cutoff, should_stop);
  drop_implied_sides();
  if (status == Status::OPTIMAL && is_in_tree_) cache_.save(states_, basis_, weights_);
  return status;
}

Status Simplex::iterate(double cutoff, const ShouldStop& should_stop) {
  steps_left_ = 1000 + static_cast<std::int64_t>(STEPS_PER_VARIABLE) * count_;
  tolerance_ = TOLERANCE;
  take_basis();
  compute_reduced_costs(reduced_);
  make_dual_feasible();
  compute_values();
  Verdict verdict = dual_phase(cutoff, should_stop);
  for (int round = 0; !verdict && round < MOST_ROUNDS; ++round) {
    if (round >= STRICT_ROUNDS) tolerance_ = std::min(3 * tolerance_, LOOSEST_TOLERANCE);
    refresh();
    if (!std::isfinite(objective())) {
      start_afresh();
      take_basis();
    } else if (most_violated() != NONE) {
      if (make_dual_feasible()) compute_values();
      verdict = dual_phase(cutoff, should_stop);
    } else {
      verdict = primal_phase(should_stop);
    }
  }
  return verdict.value_or(Status::FAILED);
}

void Simplex::take_basis() {
  const bool is_unknown =
      std::exchange(has_new_start_, false) && !cache_.restore(states_, basis_, weights_);
  if (basis_.move_to(states_)) std::fill(weights_.begin(), weights_.end(), LEAST_WEIGHT);
  if (is_unknown) cache_.save(states_, basis_, weights_);  // for the other child
  free_.clear();
  for (int v = 0; v < count_; ++v) {
    put(v, basis_.is_basic(v) ? State::BASIC : resting_state(v, states_[v]));
    if (states_[v] == State::FREE) free_.push_back(v);
  }
}

void Simplex::refactor() {
  basis_.clear();
  basis_.move_to(states_);
  for (int v = 0; v < count_; ++v) {
    if (basis_.is_basic(v) == (states_[v] == State::BASIC)) continue;
    put(v, basis_.is_basic(v) ? State::BASIC : resting_state(v, State::AT_LOWER));
    if (states_[v] == State::FREE) free_.push_back(v);
  }
}

State Simplex::resting_state(int variable, State wanted) const {
  const double lower = lower_[variable], upper = upper_[variable];
  if (lower > -FAR && upper < FAR) return wanted == State::AT_UPPER ? wanted : State::AT_LOWER;
  if (lower > -FAR) return State::AT_LOWER;
  return upper < FAR ? State::AT_UPPER : State::FREE;
}

void Simplex::compute_reduced_costs(Padded& reduced) {
  reduced = cost_;
  basis_.find_multipliers(reduced);
  basis_.eliminate(reduced);
}

// One step of iterative refinement, where it is needed. False if the error was too large for it.
bool Simplex::refine_reduced_costs() {
  double residual = 0, size = 1;
  for (const int j : basis_.basic_columns()) residual += std::abs(reduced_[j]);
  for (const int i : basis_.tight_rows()) size += std::abs(reduced_[first_row_ + i]);
  if (residual > 16 * EPSILON * size) {
    basis_.find_multipliers(reduced_);
    basis_.eliminate(reduced_);
  }
  return residual <= DRIFT * size;
}

// Corrects the basic values by the rows' residuals, and returns how large a share those were.
double Simplex::compute_values() {
  double size = 1, residual = 0;
  for (const int j : basis_.basic_columns()) {
    if (!(std::abs(values_[j]) < FAR)) values_[j] = 0;
    size += std::abs(values_[j]);
  }
  set_to_zero(step_);
  kernels_.dot_lines(step_.data() + first_row_, basis_.matrix().rows.view(), values_.data(),
                     pattern().height);
  for (int v = first_row_; v < count_; ++v) {
    if (states_[v] == State::BASIC) values_[v] = 0;
    step_[v] -= values_[v];
  }
  for (const int i : basis_.tight_rows()) residual += std::abs(step_[first_row_ + i]);
  basis_.solve(step_);
  kernels_.add(values_.data(), 1, step_.data(), count_);
  return residual / size;
}

void Simplex::refresh() {
  const auto is_accurate = [&] {
    compute_reduced_costs(reduced_);
    const bool are_duals_accurate = refine_reduced_costs();
    // A large first residual may be a perturbation. The second shows the block's own error.
    return (compute_values() <= 1e-2 * DRIFT || compute_values() <= 1e-2 * DRIFT) &&
           are_duals_accurate;
  };
  if (is_accurate() || basis_.updates() <= basis_.size()) return;
  refactor();
  is_accurate();
}

// By how much the cost falls for each unit that the variable moves in a direction open to it.
double Simplex::wrong_sign(int variable) const {
  const double reduced = reduced_[variable];
  return states_[variable] == State::FREE ? std::abs(reduced) : -reduced * moves_[variable];
}

int Simplex::most_violated() const {
  return kernels_.most_violated(values_.data(), lower_.data(), upper_.data(), weights_.data(),
                                tolerance_, count_);
}

// The pivot has been computed twice, in its row and in its column.
bool Simplex::is_pivot_sound(int entering, int leaving) const {
  const double share = basis_.updates() > basis_.size() ? 1e-7 : 1e-3;
  return std::abs(row_[entering] - column_[leaving]) < share * std::abs(column_[leaving]);
}

void Simplex::exchange(int entering, int leaving, State rest) {
  const double price = reduced_[entering] / row_[entering];
  kernels_.add(reduced_.data(), -price, row_.data(), count_);
  reduced_[leaving] = price;

  const double bound = rest == State::AT_LOWER ? lower_[leaving] : upper_[leaving];
  const double distance = (bound - values_[leaving]) / column_[leaving];
  objective_ += price * (bound - values_[leaving]);
  kernels_.add(values_.data(), distance, column_.data(), count_);
  values_[entering] += distance;

  basis_.exchange(entering, leaving, column_);
  put(entering, State::BASIC);
  put(leaving, rest);
  ++pivots_;
}

Simplex::Verdict Simplex::check_limits(const ShouldStop& should_stop) {
  if (--steps_left_ < 0) return Status::FAILED;
  if (steps_left_ % STEPS_BETWEEN_LOOKS == 0 && should_stop()) return Status::LIMIT;
  return {};
}

// From 1 to 2, by Marsaglia's xorshift: the same on every run.
double Simplex::random_share() {
  random_ ^= random_ << 13U;
  random_ ^= random_ >> 17U;
  random_ ^= random_ << 5U;
  return 1 + random_ * 0x1p-32;
}

}  // namespace glmp
