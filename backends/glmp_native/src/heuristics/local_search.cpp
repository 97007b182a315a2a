#include "heuristics/local_search.hpp"

#include <numeric>

#include "backoff.hpp"

namespace glmp {
namespace {

constexpr int STEPS = 25, PENALTY_RISES = 4;
constexpr double FEASIBLE = 1e-9, STEERING = 0.3;

using Place = std::pair<int, int>;  // a row and a column

}  // namespace

LocalSearch::LocalSearch(const Problem& problem, LPContext& context)
    : problem_(problem), newton_(problem, context.kernels) {
  lay_out(context);
}

void LocalSearch::lay_out(LPContext& context) {
  const Pattern& linear = problem_.linear.pattern;
  std::vector<Place> places, slopes, elastic;
  Floats signs;
  for (int e = problem_.linear.starts[1]; e < linear.entries(); ++e) {
    places.emplace_back(linear.rows[e] - 1, linear.columns[e]);
  }
  const std::vector<Place> given = places;
  problem_.for_slopes(Floats(problem_.size()), [&](int row, int j, double /*slope*/) {
    if (row > 0) slopes.emplace_back(row - 1, j);
  });
  for (int row = 1; row < problem_.row_count(); ++row) {
    for (const double sign : {-1.0, 1.0}) {
      const double side = sign < 0 ? problem_.sides[row].upper : problem_.sides[row].lower;
      if (problem_.is_nonlinear_row[row] == 0 || std::isinf(side)) continue;
      elastic.emplace_back(row - 1, problem_.size() + length(signs));
      elastic_rows_.push_back(row);
      signs.push_back(sign);
    }
  }
  for (const auto* more : {&slopes, &elastic})
    places.insert(places.end(), more->begin(), more->end());
  std::sort(places.begin() + length(given), places.end());
  std::inplace_merge(places.begin(), places.begin() + length(given), places.end());
  places.erase(std::unique(places.begin(), places.end()), places.end());

  Pattern pattern{problem_.row_count() - 1, problem_.size() + length(signs), {}, {}};
  for (const auto& [row, column] : places)
    pattern.rows.push_back(row), pattern.columns.push_back(column);
  const auto entry = [&](Place place) {
    return static_cast<int>(std::lower_bound(places.begin(), places.end(), place) - places.begin());
  };
  lp_ = Program(pattern);
  for (int e = 0, k = 0; k < length(given); ++e) {
    if (places[e] == given[k])
      lp_.entries[e] = problem_.linear.values[problem_.linear.starts[1] + k++];
  }
  for (int k = 0; k < length(signs); ++k) lp_.entries[entry(elastic[k])] = signs[k];
  for (const Place& place : slopes) slope_entries_.push_back(entry(place));
  linear_entries_ = lp_.entries;
  std::fill(lp_.upper.begin(), lp_.upper.end(), INF);
  solver_.emplace(pattern, slope_entries_, context);
}

void LocalSearch::descend(Floats& x) {
  set_first_penalties(x);
  double value = merit(x), radius = 1;
  Backoff bends(STEPS);  // Newton's steps are dear, and pay only near a solution
  for (int step = 0, rises = 0; step < STEPS; ++step) {
    linearise(x, value < INF ? radius : INF);
    const Outcome& guess = solver_->guess(lp_);
    if (!guess.has_point) return;
    const auto elastic = guess.point.begin() + problem_.size();
    const double promised = value - std::inner_product(lp_.cost.begin(), lp_.cost.end(),
                                                       guess.point.begin(), lp_.offset);
    const bool is_feasible =
        std::all_of(elastic, guess.point.end(), [](double miss) { return miss <= FEASIBLE; });
    // Steering (Byrd, Nocedal and Waltz 2008): a step must promise to mend the rows.
    const double owed = is_feasible ? 0
                                    : std::inner_product(elastic, guess.point.end(),
                                                         lp_.cost.begin() + problem_.size(), 0.0);
    if (promised <= 1e-9 * std::abs(value) + 1e-12 + STEERING * owed && value < INF) {
      if (is_feasible || rises++ == PENALTY_RISES) return;
      for (double& penalty : penalties_) penalty *= 10;
      radius = std::max(radius, 0.1), value = merit(x);
      continue;
    }
    Floats trial(guess.point.begin(), elastic);
    const double moved = step_length(x, trial);
    double reached = merit(trial);
    const double share = value < INF ? (value - reached) / promised : 1;
    if (share < 0.9 && is_feasible && bends.is_due()) {
      const double straight = std::exchange(reached, bend(trial, reached, guess.duals));
      bends.report(reached < std::min(straight, value));
    }
    if (reached < value) x.swap(trial), value = reached;
    radius = share > 0.7 ? std::min(2 * radius, 1.0) : moved / (share > 0.2 ? 2 : 4);
    const auto is_far = [](double entry) { return std::abs(entry) > 1e10; };
    if (radius < 1e-7 || value == INF || std::any_of(x.begin(), x.end(), is_far)) return;
  }
}

// Takes Newton's point in the trial's place if that is better, and returns the merit.
double LocalSearch::bend(Floats& trial, double reached, const Floats& duals) {
  Floats bent = trial, weights = {1};
  for (const double dual : duals) weights.push_back(-dual);
  newton_.move(bent, std::move(weights));
  const double value = merit(bent);
  if (value < reached) trial.swap(bent);
  return std::min(value, reached);
}

// The longest step of a variable: its range, unless that is absent or far too wide.
double LocalSearch::scale(int variable, const Floats& x) const {
  return clip(problem_.bounds[variable].width(), 1e-12, 30 * (1 + std::abs(x[variable])));
}

double LocalSearch::step_length(const Floats& x, const Floats& trial) const {
  double longest = 0;
  for (int j = 0; j < problem_.size(); ++j) {
    if (problem_.is_factor[j] != 0)
      longest = std::max(longest, std::abs(trial[j] - x[j]) / scale(j, x));
  }
  return longest;
}

void LocalSearch::set_first_penalties(const Floats& x) {
  penalties_.assign(problem_.row_count(), 0.0);
  linearise(x, INF);
  Floats sizes(problem_.row_count());
  const auto note = [&](int row, int j, double slope) {
    if (j < problem_.size()) sizes[row] = std::max(sizes[row], std::abs(slope) * scale(j, x));
  };
  if (elastic_rows_.empty()) return;
  const Pattern& pattern = solver_->pattern();
  for (int j = 0; j < problem_.size(); ++j) note(0, j, lp_.cost[j]);
  for (int e = 0; e < pattern.entries(); ++e)
    note(pattern.rows[e] + 1, pattern.columns[e], lp_.entries[e]);
  for (double& size : sizes) size = size > 1e-9 ? size : 1;
  for (const int row : elastic_rows_) penalties_[row] = 10 * sizes[0] / sizes[row];
}

// The objective plus the penalised violation; infinite off the linear rows.
double LocalSearch::merit(const Floats& x) {
  problem_.functions(x, functions_);
  double sum = functions_[0];
  for (int row = 1; row < problem_.row_count(); ++row) {
    const double excess = std::abs(problem_.outside(row, functions_[row]));
    const bool is_linear = problem_.is_nonlinear_row[row] == 0;
    if (is_linear && excess > 1e-7 * (1 + std::abs(functions_[row]))) return INF;
    sum += penalties_[row] * excess;
  }
  return finite_or(sum, INF);
}

void LocalSearch::linearise(const Floats& x, double radius) {
  const int size = problem_.size();
  const FixedMatrix& linear = problem_.linear;
  set_to_zero(lp_.cost);
  for (int e = 0; e < linear.starts[1]; ++e) lp_.cost[linear.pattern.columns[e]] = linear.values[e];
  for (int k = 0; k < length(elastic_rows_); ++k) lp_.cost[size + k] = penalties_[elastic_rows_[k]];
  for (const int e : slope_entries_) lp_.entries[e] = linear_entries_[e];
  Floats constants(problem_.row_count());  // of each function's tangent
  problem_.add_nonlinear(x, constants);
  auto entry = slope_entries_.begin();
  problem_.for_slopes(x, [&](int row, int j, double slope) {
    (row == 0 ? lp_.cost[j] : lp_.entries[*entry++]) += slope;
    constants[row] -= slope * x[j];
  });
  lp_.offset = constants[0];
  for (int row = 1; row < problem_.row_count(); ++row) {
    lp_.row_lower[row - 1] = problem_.sides[row].lower - constants[row];
    lp_.row_upper[row - 1] = problem_.sides[row].upper - constants[row];
  }
  for (int j = 0; j < size; ++j) {
    double reach = problem_.is_factor[j] != 0 ? radius * scale(j, x) : INF;
    if (problem_.integer[j] != 0) reach = 0;
    lp_.lower[j] = problem_.bounds[j].nearest(x[j] - reach);
    lp_.upper[j] = problem_.bounds[j].nearest(x[j] + reach);
  }
}

}  // namespace glmp
