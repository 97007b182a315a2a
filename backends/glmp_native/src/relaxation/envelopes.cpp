#include "relaxation/envelopes.hpp"

#include <numeric>

namespace glmp {
namespace {

// A convex square is split only when nothing else is left: moving the tangents is cheaper.
constexpr double CONVEX_SHARE = 1e-3;

}  // namespace

Directions::Directions(const Fields& given, const Problem& problem)
    : columns(given.indices("columns", problem.size())),
      root(given["root"].box(count())),
      nonconvex(given.bools("nonconvex", count())),
      scale_free(given["scale_free"].is_none() ? Bools(count())
                                               : given.bools("scale_free", count())) {
  for (const int j : columns) integer.push_back(problem.integer[j]);
}

Envelopes::Envelopes(const Fields& given, LPContext& context)
    : problem_(given["problem"], context.kernels),
      monomials_(given["monomials"], problem_),
      directions_(given["directions"], problem_),
      violations_(given["violations"], problem_, monomials_, remainders_),
      has_global_proofs_(given.flag("has_global_proofs")),
      propagates_(given.flag("propagates")),
      template_(given["lp"]["template"]),
      own_(given["lp"].indices("own", monomials_.count())),
      tangents_(given["lp"]["tangents"], size(), size() + length(own_)),
      squares_(given["lp"].indices("squares", monomials_.count(), tangents_.count())),
      planes_(given["lp"]["planes"], monomials_, size(), template_.pattern.height + 1),
      curves_(given["lp"]["curves"], problem_, template_.pattern, tangents_.count()),
      bounds_(problem_.bounds),
      weights_(template_.pattern.height + 1, 1.0),
      by_variable_(size()),
      misses_(monomials_.count() + problem_.curves.size()),
      is_short_(misses_.size()) {
  for (const Fields& remainder : given["lp"]["remainders"].items()) {
    remainders_.emplace_back(remainder, size(), problem_.row_count(), context.kernels);
    anchor_count_ += remainders_.back().count();
  }
  const int width =
      size() + length(own_) + Tangents::PIECES * tangents_.count() + curves_.column_count();
  const int blanks = tangents_.blank_count() + planes_.blank_count() + anchor_count_ +
                     length(remainders_) + curves_.blank_count();
  require(template_.pattern.width == width && template_.blank_count() == blanks &&
              length(weights_) >= problem_.row_count(),
          "the relaxation's parts do not fit its LP");
  if (given.flag("is_anchored")) convex_program_.emplace(template_.pattern, remainders_, context);
}

void Envelopes::spread(const Box& box) {
  for (int k = 0; k < length(box); ++k) bounds_[directions_.columns[k]] = box[k];
}

const Program& Envelopes::linear_program(const Box& box, Focus& focus, double cutoff) {
  spread(box);
  if (length(focus.centres) != tangents_.count() + curves_.count() ||
      length(focus.anchors) != anchor_count_) {
    Floats middle;
    for (const Interval range : bounds_)
      middle.push_back(finite_or(range.middle(), range.nearest(0)));
    tangents_.focus_on(bounds_, middle, focus);
    curves_.add_focus(bounds_, focus);
    anchor_at(middle, focus);
  }
  template_.clear_blanks();
  for (int j = 0; j < size(); ++j) template_.set_column(j, bounds_[j]);
  for (int k = 0; k < length(own_); ++k) {
    template_.set_column(size() + k, monomials_.range(own_[k], bounds_));
  }
  tangents_.fill(template_, has_global_proofs_ ? problem_.bounds : bounds_, focus);
  planes_.fill(template_, tangents_.blank_count(), bounds_);
  int blank = tangents_.blank_count() + planes_.blank_count();
  curves_.fill(template_, blank + anchor_count_ + length(remainders_), bounds_, focus);
  if (convex_program_) anchor_at_minimiser(focus, cutoff);
  const double* anchor = focus.anchors.data();
  for (const Remainder& remainder : remainders_) {
    remainder.fill(template_, blank, anchor);
    blank += remainder.count() + 1, anchor += remainder.count();
  }
  template_.finish();
  return template_.lp;
}

// All blanks but the remainders' are filled. Tangents there give the LP the convex program's bound.
void Envelopes::anchor_at_minimiser(Focus& focus, double cutoff) {
  template_.finish();
  focus.iterate = std::make_shared<const Iterate>(
      convex_program_->solve(template_.lp, cutoff, focus.iterate.get()));
  anchor_at(focus.iterate->x, focus);
}

const Floats& Envelopes::point(const Outcome& outcome, const Focus& focus) const {
  return focus.iterate && focus.iterate->is_optimal ? focus.iterate->x : outcome.point;
}

void Envelopes::anchor_at(const Floats& point, Focus& focus) const {
  focus.anchors.clear();
  for (const Remainder& remainder : remainders_) {
    for (const int j : remainder.variables) focus.anchors.push_back(point[j]);
  }
}

// The rows' weights in the Lagrangian, with the objective's first.
void Envelopes::weigh_rows(const Floats& duals) {
  for (int i = 0; i < length(duals); ++i) weights_[i + 1] = -duals[i];
}

// Each product and curve at the LP's point, minus what the LP took for it.
void Envelopes::find_misses(const Floats& point) {
  for (int k = 0; k < length(squares_); ++k) misses_[squares_[k]] = tangents_.shortfall(k, point);
  planes_.find_misses(bounds_, point, misses_);
  for (int k = 0; k < length(own_); ++k) {
    const int own = own_[k];
    misses_[own] = point[monomials_.left[own]] * point[monomials_.right[own]] - point[size() + k];
  }
  for (const int k : squares_) is_short_[k] = misses_[k] > 0 ? 1 : 0;
  curves_.find_misses(point, misses_.data() + monomials_.count(),
                      is_short_.data() + monomials_.count());
}

double Envelopes::assess(const Outcome& outcome, double accuracy, Focus& focus, Floats& errors) {
  const Floats& point = this->point(outcome, focus);
  weigh_rows(outcome.duals);
  find_misses(point);
  violations_.score(point, weights_, misses_, scores_);
  const double refinable = refocus(point, accuracy, focus);
  violations_.share_out(scores_, bounds_, by_variable_);
  take_directions(errors);
  return focus.iterate && !focus.iterate->is_optimal ? 0 : refinable;
}

// Moves the tangents to the point, and returns the share of the scores that they can mend.
double Envelopes::refocus(const Floats& point, double accuracy, Focus& focus) {
  double refinable = 0;
  const int count = length(squares_) + curves_.count_with_pieces();
  for (int k = 0; count > 0 && k < length(scores_); ++k) {
    if (is_short_[k] == 0) continue;
    refinable += scores_[k];
    is_short_[k] = scores_[k] * count > accuracy ? 1 : 0;
    scores_[k] *= CONVEX_SHARE;
  }
  for (int k = 0; k < length(squares_); ++k)
    tangents_.refocus(k, point, is_short_[squares_[k]] != 0, focus);
  curves_.refocus(point, is_short_.data() + monomials_.count(), focus);
  const double* anchor = focus.anchors.data();
  for (const Remainder& remainder : remainders_) {
    refinable += std::abs(weights_[remainder.row]) * remainder.shortfall(anchor, point);
    anchor += remainder.count();
  }
  anchor_at(point, focus);
  return refinable;
}

void Envelopes::find_curvature(const Floats& duals, Floats& curvature) {
  weigh_rows(duals);
  planes_.add_curvature(weights_, by_variable_);
  curves_.add_curvature(bounds_, weights_, by_variable_);
  take_directions(curvature);
}

void Envelopes::take_directions(Floats& by_direction) {
  by_direction.resize(directions_.count());
  for (int k = 0; k < directions_.count(); ++k)
    by_direction[k] = by_variable_[directions_.columns[k]];
  set_to_zero(by_variable_);
}

bool Envelopes::tighten(Box& box, double cutoff) {
  if (!fbbt_) fbbt_.emplace(problem_, monomials_);
  spread(box);
  if (!fbbt_->tighten(bounds_, cutoff)) return false;
  for (int k = 0; k < length(box); ++k) box[k] = fbbt_->range(directions_.columns[k]);
  return true;
}

}  // namespace glmp
