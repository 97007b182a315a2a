// The dual phase: steepest-edge pricing (Forrest and Goldfarb 1992), and a ratio test that flips
// bounds (Fourer 1994) and prefers large pivots (Harris 1973).
#include "lp/simplex.hpp"

namespace glmp {
namespace {

// A violation that no variable can mend is taken for rounding up to this size.
constexpr double NOISE = 1e-9;
// A pivot this much smaller than one that was passed on the way gives way to that one.
constexpr double SMALL_PIVOT_SHARE = 1e-3;

State opposite(State state) { return state == State::AT_LOWER ? State::AT_UPPER : State::AT_LOWER; }

}  // namespace

// A variable whose reduced cost has the wrong sign goes to its other bound. If it has none, its
// cost is shifted. True if any variable moved.
bool Simplex::make_dual_feasible() {
  bool has_moved = false;
  for (int v = 0; v < count_; ++v) {
    if (!(wrong_sign(v) > tolerance_)) continue;
    if (v >= first_row_) imply_sides(v);
    if (upper_[v] - lower_[v] < FAR) {
      put(v, opposite(states_[v]));
      has_moved = true;
    } else {
      reduced_[v] = moves_[v] * PERTURBATION * random_share();
    }
  }
  return has_moved;
}

// Gives a row the side that it lacks, a little beyond what the columns' bounds let it reach.
void Simplex::imply_sides(int variable) {
  if (std::isinf(lower_[variable]) == std::isinf(upper_[variable])) return;
  const double sign = upper_[variable] == INF ? 1 : -1;
  const Lines rows = this->rows();
  const Line line = rows.lines[variable - first_row_];
  double reach = 1;
  for (int e = line.start; e < line.start + line.count; ++e) {
    const double entry = sign * rows.values[e];
    if (entry != 0) reach += entry * (entry > 0 ? upper_ : lower_)[rows.indices[e]];
  }
  const double range = reach - sign * (sign > 0 ? lower_ : upper_)[variable];
  if (!(range > 0 && range < FAR)) return;
  (sign > 0 ? upper_ : lower_)[variable] = sign * reach;
  implied_.emplace_back(variable, sign);
}

// Where the columns' bounds imply a side, a proof is only stronger without it.
void Simplex::drop_implied_sides() {
  for (const auto& [variable, sign] : implied_) {
    (sign > 0 ? upper_ : lower_)[variable] = sign * INF;
    if (sign * reduced_[variable] < 0) reduced_[variable] = 0;
  }
  implied_.clear();
}

Simplex::Verdict Simplex::dual_phase(double cutoff, const ShouldStop& should_stop) {
  objective_ = objective();
  perturb_reduced_costs();
  for (int stalls = 0;;) {
    if (const Verdict verdict = check_limits(should_stop)) return verdict;
    if (objective_ > cutoff) {
      if (proves(cutoff)) return Status::CUTOFF;
      cutoff = objective_ + 2 * (objective_ - cutoff);  // the shifts are in the way
    }
    const int leaving = choose_leaving();
    if (leaving == NONE) return {};
    const bool is_low = values_[leaving] < lower_[leaving];
    const double sign = is_low ? 1 : -1, bound = is_low ? lower_[leaving] : upper_[leaving];
    basis_.row(row_, leaving);
    const int entering = dual_ratio_test(sign, sign * (bound - values_[leaving]));
    if (entering == NONE) return without_entering(leaving, sign);
    basis_.column(column_, entering);
    if (!is_pivot_sound(entering, leaving)) {
      refactor();
      return {};
    }
    flip_passed_bounds();

    const double weight = weights_[leaving], pivot = column_[leaving];
    basis_.overlaps(step_);
    kernels_.update_weights(weights_.data(), column_.data(), step_.data(), pivot, weight, count_);
    weights_[entering] = std::max(weight / (pivot * pivot), LEAST_WEIGHT);

    if (wrong_sign(entering) > 0) reduced_[entering] = 0;  // a shift, so that no step goes back
    stalls = std::abs(reduced_[entering]) > tolerance_ ? 0 : stalls + 1;
    exchange(entering, leaving, is_low ? State::AT_LOWER : State::AT_UPPER);
    if (stalls > MOST_STALLS) perturb_reduced_costs(), stalls = 0;
  }
}

int Simplex::choose_leaving() {
  for (;;) {
    const int leaving = most_violated();
    if (leaving == NONE) return NONE;
    const double assumed = weights_[leaving];
    weights_[leaving] = basis_.find_multipliers(leaving);
    if (!(weights_[leaving] > 2 * assumed)) return leaving;
  }
}

// Passes each breakpoint whose variable, moved to its other bound, leaves some of the violation.
int Simplex::dual_ratio_test(double sign, double violation) {
  for (const int v : free_) {
    if (states_[v] == State::FREE) moves_[v] = sign * row_[v] > 0 ? 1 : -1;
  }
  kernels_.breakpoints(ratios_.data(), reduced_.data(), row_.data(), moves_.data(), sign,
                       LEAST_PIVOT, count_);
  passed_.clear();
  int entering = NONE;
  double largest = 0;
  for (;;) {
    const int next = kernels_.least(ratios_.data(), count_);
    if (next == NONE) return NONE;
    const double range = upper_[next] - lower_[next];
    violation -= std::abs(row_[next]) * (range < FAR ? range : INF);
    if (!(violation > tolerance_)) {
      entering = harris_choice(next);
      break;
    }
    passed_.push_back(next);
    largest = std::max(largest, std::abs(row_[next]));
    ratios_[next] = INF;
  }
  while (std::abs(row_[entering]) < SMALL_PIVOT_SHARE * std::min(largest, 1.0)) {
    entering = passed_.back();
    passed_.pop_back();
  }
  return entering;
}

// The largest pivot among the breakpoints that the tolerance cannot tell from the first.
int Simplex::harris_choice(int first) {
  const auto loosened = [&](int v) { return ratios_[v] + 0.5 * tolerance_ / std::abs(row_[v]); };
  double limit = loosened(first);
  const int count = kernels_.at_most(ties_.data(), ratios_.data(), limit, count_);
  for (int k = 0; k < count; ++k) limit = std::min(limit, loosened(ties_[k]));
  int best = first;
  for (int k = 0; k < count; ++k) {
    const int v = ties_[k];
    if (ratios_[v] <= limit && std::abs(row_[v]) > std::abs(row_[best])) best = v;
  }
  return best;
}

void Simplex::flip_passed_bounds() {
  if (passed_.empty()) return;
  set_to_zero(step_);
  for (const int v : passed_) {
    const double distance = moves_[v] * (upper_[v] - lower_[v]);
    basis_.add_move(step_, v, distance);
    objective_ += reduced_[v] * distance;
    put(v, opposite(states_[v]));
  }
  basis_.solve(step_);
  kernels_.add(values_.data(), 1, step_.data(), count_);
}

// The row is a ray that proves the LP infeasible, unless it owes its violation to rounding.
Simplex::Verdict Simplex::without_entering(int leaving, double sign) {
  if (leaving < first_row_) row_[leaving] += 1;
  double residual = 0;
  for (const int j : basis_.basic_columns()) residual += std::abs(row_[j]);
  if (!(residual < NOISE) && basis_.updates() > basis_.size()) {
    refactor();
    return {};
  }
  basis_.find_multipliers(row_);
  basis_.eliminate(row_);
  double best = 0;  // that sign * the leaving variable can reach
  for (int v = 0; v < count_; ++v) {
    if (states_[v] != State::BASIC) best += sign * row_[v] * values_[v];
  }
  for (const int v : passed_) best += std::abs(row_[v]) * (upper_[v] - lower_[v]);
  if ((sign > 0 ? lower_[leaving] : -upper_[leaving]) - best < NOISE) {
    tolerance_ = std::max(tolerance_, 2 * NOISE);
    return {};
  }
  set_to_zero(reduced_);
  kernels_.add(reduced_.data(), -sign, row_.data(), count_);
  reduced_[leaving] = sign;
  return Status::INFEASIBLE;
}

double Simplex::objective() const {
  const Line all = {0, first_row_, 0};
  double sum = 0;
  kernels_.dot_lines(&sum, {&all, cost_.data(), nullptr, all}, values_.data(), 1);
  return sum;
}

// Whether the basis's duals reach the cutoff with the true costs. If so, they are the answer.
bool Simplex::proves(double cutoff) {
  compute_reduced_costs(step_);
  double bound = 0;
  for (int v = 0; v < count_; ++v) {
    const double end = step_[v] > 0 ? lower_[v] : upper_[v];
    if (std::abs(end) < INF || std::abs(step_[v]) > tolerance_) bound += step_[v] * end;
  }
  if (!(bound >= cutoff)) return false;
  reduced_.swap(step_);
  refine_reduced_costs();
  return true;
}

// Among reduced costs of zero the ratio test has nothing to go by, and the pivots wander.
void Simplex::perturb_reduced_costs() {
  for (int v = 0; v < count_; ++v) {
    if (states_[v] != State::FREE && std::abs(reduced_[v]) < PERTURBATION) {
      reduced_[v] = moves_[v] * PERTURBATION * random_share();
    }
  }
}

}  // namespace glmp
