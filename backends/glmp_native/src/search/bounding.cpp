#include "search/bounding.hpp"

#include <numeric>

namespace glmp {
namespace {

constexpr int MOST_ROUNDS = 60;
constexpr int MOST_STALLS = 12;  // rounds in a row that do not raise the bound
constexpr double NOTABLE = 0.9;  // a range that shrinks below this share has gained something

}  // namespace

Bounder::Bounder(const Fields& relaxation, Pruner& pruner, Incumbents& incumbents,
                 LPContext& context)
    : relaxation_(relaxation, context),
      pruner_(pruner),
      incumbents_(incumbents),
      context_(context),
      solver_(relaxation_.layout().pattern, relaxation_.layout().varying, context) {
  require(incumbents.size() <= relaxation_.size(), "the relaxation lacks some of the variables");
  const Box& root = directions().root;
  for (const Interval range : root) is_wide_ = is_wide_ || range.width() > WIDE;
  if (relaxation_.has_global_proofs() && !root.empty())
    earlier_duals_.emplace(root, context.kernels);
}

Fate Bounder::bound(Node& node) {
  node.is_solved = false;
  if (!trim(node.box) || !propagate(node.box)) return Fate::PRUNED;
  if (!node.basis.empty()) solver_.start_from(node.basis);
  for (int round = 1, stalls = 0;; ++round) {
    const Program& lp = relaxation_.linear_program(node.box, node.focus, pruner_.cutoff);
    if (!(lp.offset > -INF)) return Fate::HARD;
    const double allowed = accuracy(node.bound);
    const std::int64_t before = context_.pivots;
    const Outcome& outcome = solver_.solve(lp, pruner_.cutoff, allowed);
    if (first_pivots_ == NONE) first_pivots_ = static_cast<int>(context_.pivots - before);
    stalls = outcome.bound > node.bound + 1e-3 * allowed ? 0 : stalls + 1;
    node.bound = std::max(node.bound, outcome.bound);
    keep_proof(node, outcome);
    if (pruner_.closes(node.bound)) return Fate::PRUNED;
    if (!outcome.is_settled) return Fate::HARD;

    const double refinable = relaxation_.assess(outcome, allowed, node.focus, node.errors);
    if (!(refinable < INF)) return Fate::HARD;
    const Floats& point = relaxation_.point(outcome, node.focus);
    node.values.resize(node.box.size());
    for (int k = 0; k < length(node.box); ++k) node.values[k] = point[directions().columns[k]];
    const bool is_last = round == MOST_ROUNDS || !is_worth_refining(node, refinable, stalls, round);
    if (!is_last && round % 4 != 0) continue;
    const Change change = visit(node, point, round < MOST_ROUNDS);
    if (change == Change::PRUNED) return Fate::PRUNED;
    if (is_last && change == Change::SAME) break;
  }
  node.basis = solver_.basis();
  node.is_solved = true;
  return Fate::SOLVED;
}

// A better point may narrow the box. On one ratio, this is Dinkelbach's method.
Bounder::Change Bounder::visit(Node& node, const Floats& point, bool may_narrow) {
  const double cutoff = pruner_.cutoff;
  incumbents_.visit(point);
  if (pruner_.closes(node.bound)) return Change::PRUNED;
  if (!may_narrow || pruner_.cutoff == cutoff || !relaxation_.propagates()) return Change::SAME;
  kept_ = node.box;
  if (!relaxation_.tighten(kept_, pruner_.cutoff)) {
    pruner_.gives_up();
    return Change::PRUNED;
  }
  if (!keeps_narrower_factor(node.box)) return Change::SAME;
  return pruner_.narrows(node.box, kept_, directions().integer) ? Change::NARROWED : Change::PRUNED;
}

// Each end's gain tightens the LPs of the next ones, as in the Gauss-Seidel method.
bool Bounder::narrow(Node& node, const Ints& chosen) {
  if (!obbt_) obbt_.emplace(relaxation_.layout().pattern, relaxation_.layout().varying, context_);
  obbt_->start_from(node.basis);
  const double cutoff = pruner_.cutoff;
  bool is_stale = true;
  for (const double sign : {1.0, -1.0}) {
    for (const int k : chosen) {
      if (is_stale)
        obbt_->set_program(relaxation_.linear_program(node.box, node.focus, cutoff), cutoff);
      const double end = sign * obbt_->least(directions().columns[k], sign);
      if (sign * end == INF) return pruner_.gives_up();
      Interval& range = node.box[k];
      const double width = range.width(), inner = range.nearest(end);
      const Interval kept = sign > 0 ? Interval{inner, INF} : Interval{-INF, inner};
      if (!pruner_.narrows(range, kept, directions().integer[k] != 0)) return false;
      is_stale = range.width() < NOTABLE * width;
    }
  }
  return true;
}

bool Bounder::trim(Box& box) {
  if (!earlier_duals_) return true;
  kept_ = box;
  if (!earlier_duals_->trim(kept_, pruner_.cutoff)) return pruner_.gives_up();
  return pruner_.narrows(box, kept_, directions().integer);
}

bool Bounder::propagate(Box& box) {
  if (!relaxation_.propagates() || !(propagations_.is_due() || is_wide_)) return true;
  kept_ = box;
  const bool is_empty = !relaxation_.tighten(kept_, pruner_.cutoff);
  bool has_paid = is_empty;
  for (int k = 0; k < length(box); ++k)
    has_paid = has_paid || kept_[k].width() < NOTABLE * box[k].width();
  propagations_.report(has_paid);
  if (is_empty) return pruner_.gives_up();
  return pruner_.narrows(box, kept_, directions().integer);
}

bool Bounder::keeps_narrower_factor(const Box& box) const {
  for (int k = 0; k < length(box); ++k) {
    if (directions().nonconvex[k] != 0 && kept_[k].width() < (1 - 1e-6) * box[k].width())
      return true;
  }
  return false;
}

// An error in a bound that neither keeps a node open nor misleads the search.
double Bounder::accuracy(double bound) const {
  return std::max({0.1 * pruner_.gap, 1e-4 * finite_or(pruner_.cutoff - bound, 0), 1e-13});
}

void Bounder::keep_proof(Node& node, const Outcome& outcome) {
  Proof& proof = node.proof;
  proof.bound = finite_or(outcome.bound, -INF);
  if (proof.bound == -INF) return;
  proof.reduced.resize(node.box.size());
  for (int k = 0; k < length(node.box); ++k)
    proof.reduced[k] = outcome.reduced[directions().columns[k]];
  relaxation_.find_curvature(outcome.duals, proof.curvature);
  if (earlier_duals_) earlier_duals_->add(proof, node.box);
}

bool Bounder::is_worth_refining(const Node& node, double refinable, int stalls, int round) const {
  if (refinable == 0 || stalls > MOST_STALLS) return false;
  if (round <= 3 && node.bound + 0.7 * refinable >= pruner_.cutoff) return true;
  for (int k = 0; k < length(node.values); ++k) {
    const double fraction = std::abs(node.values[k] - nearest_whole(node.values[k]));
    if (directions().integer[k] != 0 && fraction > 1e-6) return false;
  }
  // Past the first rounds, only while there is nothing else to split.
  const double errors = std::accumulate(node.errors.begin(), node.errors.end(), 0.0);
  return refinable > (round <= 2 ? 2 : 100) * errors;
}

}  // namespace glmp
