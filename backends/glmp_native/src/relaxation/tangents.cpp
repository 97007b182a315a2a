#include "relaxation/tangents.hpp"

namespace glmp {

Tangents::Tangents(const Fields& given, int size, int first_column)
    : variables_(given.indices("variables", size)),
      integer_(given.bools("integer", count())),
      multipliers_(given.floats("multipliers", count())),
      giving_way_(given.number("giving_way")),
      first_column_(first_column),
      centres_(count()),
      slopes_(variables_.size() * DEPTH) {}

double Tangents::centre_at(int k, const Floats& point) const {
  return integer_[k] != 0 ? nearest_whole(point[variables_[k]]) : point[variables_[k]];
}

void Tangents::focus_on(const Box& bounds, const Floats& point, Focus& focus) const {
  focus.centres.resize(count());
  focus.reaches.resize(count());
  for (int k = 0; k < count(); ++k) {
    const double centre = focus.centres[k] = centre_at(k, point);
    const double width = bounds[variables_[k]].width();
    focus.reaches[k] =
        width < LARGEST_REACH ? std::max(width / 2, 1e-9) : 100 * std::max(std::abs(centre), 1.0);
  }
}

void Tangents::fill(Template& lp, const Box& bounds, const Focus& focus) {
  for (int k = 0; k < count(); ++k) {
    const Interval range = bounds[variables_[k]];
    const double centre = centres_[k] = range.nearest(focus.centres[k]);
    const double half = multipliers_[k] * centre;
    lp.add(k, centre);
    lp.add(count() + k, 2 * half);
    lp.add(2 * count() + k, -half * centre * giving_way_);

    std::array<double, DEPTH> touches{};
    for (int t = 0; t < DEPTH; ++t) {
      touches[t] = focus.reaches[k] * STEPS[t];
      // The chord from k to k + 1 is the tangent at k + 1/2, raised by 1/4.
      if (integer_[k] != 0) touches[t] = std::max<double>(std::floor(touches[t]), t) + 0.5;
    }
    double corner = touches[0] / 2 - (integer_[k] != 0 ? 1 / (8 * touches[0]) : 0);
    const int flat = first_column_ + k * PIECES, first_slope = 3 * count() + k * 2 * DEPTH;
    lp.set_column(flat, {-corner, corner});
    for (int t = 0; t < DEPTH; ++t) {
      const bool is_last = t == DEPTH - 1;
      const double next = is_last ? INF : (touches[t + 1] + touches[t]) / 2;
      lp.set_column(flat + 1 + t, {0, is_last ? range.upper - centre : next - corner});
      lp.set_column(flat + 1 + DEPTH + t, {0, is_last ? centre - range.lower : next - corner});
      const double slope = slopes_[k * DEPTH + t] = 2 * touches[t];
      lp.add(first_slope + t, multipliers_[k] * slope);
      lp.add(first_slope + DEPTH + t, multipliers_[k] * slope);
      corner = next;
    }
  }
}

double Tangents::shortfall(int k, const Floats& point) const {
  const double step = point[variables_[k]] - centres_[k];
  const int rising = first_column_ + k * PIECES + 1;
  double taken = 0;
  for (int t = 0; t < DEPTH; ++t) {
    taken += slopes_[k * DEPTH + t] * (point[rising + t] + point[rising + DEPTH + t]);
  }
  return step * step - taken;
}

double Tangents::zoomed(double reach, double step, double least_reach) {
  if (step > reach) return RATIO * step;
  return step < 1.01 * STEPS[0] * reach && reach > least_reach ? reach / ZOOM : reach;
}

void Tangents::refocus(int k, const Floats& point, bool is_violated, Focus& focus) const {
  const double step = std::abs(point[variables_[k]] - centres_[k]);
  if (is_violated) focus.reaches[k] = zoomed(focus.reaches[k], step, 1e-9);
  focus.centres[k] = centre_at(k, point);
}

}  // namespace glmp
