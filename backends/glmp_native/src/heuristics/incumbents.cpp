#include "heuristics/incumbents.hpp"

namespace glmp {
namespace {

constexpr int DEEPEST_NESTING = 12;
// Violations, relative to the size of a row's terms.
constexpr double TIGHT = 1e-10, LOOSE = 1e-8, REPAIRABLE = 1e-3;
// Once there is a point, local searches may take this many LPs for each node, and some in advance.
constexpr double DESCENT_SHARE = 0.05, ADVANCE = 20;
// Python's heuristics cost as much as many nodes, so they are seldom asked if their turn has come.
constexpr int PIVOTS_BETWEEN_STARTS = 2000, PIVOTS_PER_LP = 15;

}  // namespace

Incumbents::Incumbents(const Fields& problem, const Pruner& pruner, LPContext& context, Judge judge)
    : problem_(problem["lifted"], context.kernels),
      forms_(problem["forms"], context.kernels),
      completion_(problem["definitions"], problem_),
      pruner_(pruner),
      context_(context),
      judge_(std::move(judge)),
      newton_(problem_, context.kernels),
      next_start_(PIVOTS_BETWEEN_STARTS),
      x_(problem_.size()) {
  require(size() + forms_.pattern.height == problem_.size(), "the forms do not fit the problem");
  for (int j = 0; j < size(); ++j) has_reals_ = has_reals_ || problem_.integer[j] == 0;
}

void Incumbents::visit(const Floats& point) {
  std::copy_n(point.begin(), size(), x_.begin());
  ++visits_;
  if (const auto work = context_.pivots + PIVOTS_PER_LP * context_.solves; work >= next_start_) {
    next_start_ = work + PIVOTS_BETWEEN_STARTS;
    submit(x_, Offer::START);
  }
  lift(x_);
  const double miss = is_better(x_) ? violation(x_) : INF;
  if (miss <= TIGHT) {
    if (!can_afford_descent() || !descend_from(x_)) submit(x_, Offer::FEASIBLE);
    return;
  }
  if (miss <= LOOSE || (miss <= REPAIRABLE && repairs_.is_due())) {
    repairs_.report(repair(x_, Offer::FEASIBLE));
    if (miss <= LOOSE && problem_.objective(x_) < pruner_.cutoff) submit(x_, Offer::NEAR);
  }
  const bool is_needed = pruner_.best == INF && has_reals_;
  if (descents_.is_due(is_needed) && (is_needed || can_afford_descent())) {
    descents_.report(descend_from(x_));
  }
}

void Incumbents::polish() {
  const Floats x = std::exchange(unpolished_, {});
  if (!x.empty() && has_reals_) descend_from(x);
}

// Rounds the integers, keeps to the bounds, and gives each form and defined variable its value.
void Incumbents::lift(Floats& x) const {
  for (int j = 0; j < size(); ++j) {
    x[j] = problem_.bounds[j].nearest(problem_.integer[j] != 0 ? nearest_whole(x[j]) : x[j]);
  }
  for (int sweep = 0; sweep <= DEEPEST_NESTING; ++sweep) {
    forms_.times(x.data(), x.data() + size(), forms_.pattern.height);
    if (sweep == DEEPEST_NESTING || !completion_.sweep(x)) break;
  }
}

bool Incumbents::is_better(const Floats& x) const {
  return problem_.objective(x) < pruner_.best - 1e-3 * pruner_.gap;
}

double Incumbents::violation(const Floats& x) {
  problem_.functions(x, functions_);
  double worst = 0;
  for (int row = 1; row < problem_.row_count() && worst <= REPAIRABLE; ++row) {
    const double excess = std::abs(problem_.outside(row, functions_[row]));
    if (std::isnan(excess)) return INF;
    if (excess > 1e-15) worst = std::max(worst, excess / (problem_.magnitude(row, x) + 0.1));
  }
  return worst;
}

bool Incumbents::can_afford_descent() const {
  const double earned = ADVANCE + DESCENT_SHARE * static_cast<double>(visits_);
  return has_reals_ && static_cast<double>(descent_lps_) <= earned;
}

void Incumbents::descend(Floats& x) {
  require_length(x, problem_.size(), "a point");
  if (!local_search_) local_search_.emplace(problem_, context_);
  for (int j = size(); j < problem_.size(); ++j) x[j] = problem_.bounds[j].nearest(x[j]);
  local_search_->descend(x);
}

// True if that gives a new incumbent, and likewise below.
bool Incumbents::descend_from(Floats x) {
  const std::int64_t before = context_.solves;
  descend(x);
  descent_lps_ += context_.solves - before;
  lift(x);
  if (!is_better(x)) return false;
  return violation(x) <= 1e-3 * TIGHT ? submit(x, Offer::POLISHED) : repair(x, Offer::POLISHED);
}

bool Incumbents::repair(Floats x, Offer offer) {
  newton_.move(x);
  lift(x);
  if (!is_better(x)) return false;
  const double miss = violation(x);
  return miss <= LOOSE && submit(x, miss <= TIGHT ? offer : Offer::NEAR);
}

bool Incumbents::submit(const Floats& x, Offer offer) {
  const double before = pruner_.best;
  judge_(Floats(x.begin(), x.begin() + size()), offer);
  if (!(pruner_.best < before)) return false;
  unpolished_ = offer == Offer::FEASIBLE ? x : Floats();
  return true;
}

}  // namespace glmp
