// The primal phase, with Devex pricing and a ratio test in two passes (Harris 1973).
// It follows where the dual phase had to shift costs, and it finds the rays of unbounded LPs.
#include "lp/simplex.hpp"

namespace glmp {

Simplex::Verdict Simplex::primal_phase(const ShouldStop& should_stop) {
  std::fill(devex_.begin(), devex_.end(), 1.0);
  for (int steps = 0, stalls = 0;; ++steps) {
    const int entering = choose_entering();
    if (entering == NONE) return steps == 0 ? Verdict(Status::OPTIMAL) : Verdict();
    if (const Verdict verdict = check_limits(should_stop)) return verdict;
    const double sign = reduced_[entering] < 0 ? 1 : -1;
    basis_.column(column_, entering);
    column_[entering] = 1;
    const int leaving = primal_ratio_test(entering, sign);
    if (leaving == NONE) {
      if (steps > 0) return {};
      for (double& entry : column_) entry *= sign;
      return Status::UNBOUNDED;
    }
    const double rate = sign * column_[leaving], distance = room(leaving, rate) / std::abs(rate);
    const State rest = rate > 0 ? State::AT_UPPER : State::AT_LOWER;
    if (leaving == entering) {
      kernels_.add(values_.data(), sign * distance, column_.data(), count_);
      put(entering, rest);
      continue;
    }
    column_[entering] = 0;
    basis_.find_multipliers(leaving);
    basis_.row(row_, leaving);
    if (!is_pivot_sound(entering, leaving)) {
      refactor();
      return {};
    }
    update_devex(entering, leaving);
    // A shift, so that no step goes back.
    values_[leaving] = clip(values_[leaving], lower_[leaving], upper_[leaving]);
    exchange(entering, leaving, rest);
    weights_[entering] = LEAST_WEIGHT;
    stalls = distance > tolerance_ ? 0 : stalls + 1;
    if (stalls > MOST_STALLS) perturb_values(), stalls = 0;
  }
}

int Simplex::choose_entering() const {
  int best = NONE;
  double largest = 0;
  for (int v = 0; v < count_; ++v) {
    const double fall = wrong_sign(v);
    if (fall > tolerance_ && fall * fall > largest * devex_[v]) {
      largest = fall * fall / devex_[v], best = v;
    }
  }
  return best;
}

double Simplex::room(int variable, double rate) const {
  const double value = values_[variable];
  return std::max(rate > 0 ? upper_[variable] - value : value - lower_[variable], 0.0);
}

// The variable that first meets a bound, which may be the entering one.
int Simplex::primal_ratio_test(int entering, double sign) {
  passed_.clear();
  double limit = INF;
  const auto consider = [&](int v) {
    const double rate = std::abs(column_[v]);
    if (!(rate > LEAST_PIVOT)) return;
    const double left = room(v, sign * column_[v]);
    if (left == INF || left > limit * rate) return;
    limit = std::min(limit, (left + 0.5 * tolerance_) / rate);
    passed_.push_back(v);
  };
  for (const int j : basis_.basic_columns()) consider(j);
  for (int v = first_row_; v < count_; ++v) {
    if (v != entering) consider(v);
  }
  const double own = room(entering, sign);
  if (own < INF && own <= limit) return entering;
  int best = NONE;
  for (const int v : passed_) {
    const double rate = std::abs(column_[v]);
    if (room(v, sign * column_[v]) / rate > limit) continue;
    if (best == NONE || rate > std::abs(column_[best])) best = v;
  }
  return best;
}

void Simplex::update_devex(int entering, int leaving) {
  const double weight = std::min(devex_[entering] / (row_[entering] * row_[entering]), 1e30);
  for (int v = 0; v < count_; ++v) devex_[v] = std::max(devex_[v], weight * row_[v] * row_[v]);
  devex_[leaving] = std::max(weight, 1.0);
}

void Simplex::perturb_values() {
  for (int v = 0; v < count_; ++v) {
    if (states_[v] != State::BASIC) continue;
    const double margin = std::min(PERTURBATION * random_share(), (upper_[v] - lower_[v]) / 2);
    values_[v] = clip(values_[v], lower_[v] + margin, upper_[v] - margin);
  }
}

}  // namespace glmp
