#include "relaxation/convex_program.hpp"

namespace glmp {
namespace {

// relaxations/convex_program.py gives the reasons.
constexpr double ACCURACY = 1e-10, NOISE = 1e-15, TO_BOUNDARY = 0.995, RIDGE = 1e-14, FAR = 1e3;
constexpr double FIRST_DAMPING = 1e-2, LEAST_DAMPING = 1e-7, DIVERGED = 1e6, CLEARLY = 100;
constexpr double LEAST_SPAN = 1e-6;
constexpr int MOST_ACTIVE_SETS = 30, MOST_PATH_STEPS = 50, FEW_CHANGES = 3,
              VARIABLES_PER_CHANGE = 50;
constexpr int LARGEST_PROGRAM = 40'000;

double squared(double value) { return value * value; }

// The scores above it are positive, and among the `count` largest.
double threshold(const Floats& scores, int count) {
  Floats positive;
  for (const double score : scores) {
    if (score > 0) positive.push_back(score);
  }
  if (length(positive) <= count) return 0;
  std::nth_element(positive.begin(), positive.end() - count, positive.end());
  return std::nextafter(*(positive.end() - count), 0.0);
}

}  // namespace

ConvexProgram::ConvexProgram(const Pattern& pattern, const std::vector<Remainder>& terms,
                             LPContext& context)
    : pattern_(pattern),
      terms_(terms),
      context_(context),
      width_(pattern.width),
      height_(pattern.height),
      stride_(padded(width_)),
      ranges_(width_ + height_),
      units_(size()),
      operand_(stride_),
      values_(height_ + 1),
      z_(size()),
      reduced_(size()),
      places_(size()),
      system_(context.kernels) {
  require(size() <= LARGEST_PROGRAM, "a convex program is too large");
  linear_.resize((height_ + 1) * stride_);
}

Iterate ConvexProgram::solve(const Program& lp, double cutoff, const Iterate* start) {
  cutoff_ = cutoff - lp.offset;
  load(lp);
  find_units();
  if (start != nullptr && length(start->x) == width_ && length(start->sides) == size()) {
    if (Iterate found = *start; by_active_sets(found)) return found;
  }
  return by_path_following();
}

void ConvexProgram::load(const Program& lp) {
  std::copy(lp.cost.begin(), lp.cost.end(), linear_.begin());
  for (int e = 0; e < pattern_.entries(); ++e) {
    linear_[(pattern_.rows[e] + 1) * stride_ + pattern_.columns[e]] = lp.entries[e];
  }
  for (int j = 0; j < width_; ++j) ranges_[j] = {lp.lower[j], lp.upper[j]};
  for (int i = 0; i < height_; ++i) ranges_[width_ + i] = {lp.row_lower[i], lp.row_upper[i]};
}

void ConvexProgram::find_units() {
  Padded& slopes = gradients_ = linear_;
  for (double& slope : slopes) slope = std::abs(slope);
  for (int j = 0; j < width_; ++j) {
    operand_[j] = finite_or(ranges_[j].width(), 0), z_[j] = ranges_[j].nearest(0);
  }
  for (const Remainder& term : terms_) {
    const Padded& half = term.times(z_.data());
    for (int i = 0; i < term.count(); ++i) {
      const int j = term.variables[i];
      gradient(term.row)[j] += std::abs(half[i]) + term.matrix_row(i)[i] * operand_[j];
    }
  }
  const auto least = [&](int k) { return LEAST_SPAN * std::abs(ranges_[k].nearest(0)) + 1e-30; };
  Floats& spans = values_;
  context_.kernels.dot_rows(spans.data(), rows_of(slopes, 0), operand_.data());
  for (int j = 0; j < width_; ++j) {
    // A column without an end may have to balance any row that it is in.
    for (int row = 0; row <= height_ && ranges_[j].width() == INF; ++row) {
      const double slope = gradient(row)[j];
      if (slope > 0) operand_[j] = std::max(operand_[j], (spans[row] + 1e-30) / slope);
    }
    units_[j] = operand_[j] += least(j);
  }
  context_.kernels.dot_rows(spans.data(), rows_of(slopes, 0), operand_.data());
  for (int i = 0; i < height_; ++i) units_[width_ + i] = spans[i + 1] + least(width_ + i);
  scale_ = (spans[0] + 1e-30) / width_;
}

void ConvexProgram::evaluate(const Iterate& at) {
  std::copy(at.x.begin(), at.x.end(), operand_.begin());
  context_.kernels.dot_rows(values_.data(), rows_of(linear_, 0), operand_.data());
  gradients_ = linear_;
  for (const Remainder& term : terms_) {
    const Padded& half = term.times(at.x.data());
    double value = 0;
    for (int i = 0; i < term.count(); ++i) {
      value += half[i] * at.x[term.variables[i]];
      gradient(term.row)[term.variables[i]] += 2 * term.sign * half[i];
    }
    values_[term.row] += term.sign * value;
  }
  context_.kernels.combine_rows(operand_.data(), rows_of(gradients_, 1), at.duals.data());
  for (int j = 0; j < width_; ++j) z_[j] = at.x[j], reduced_[j] = gradients_[j] - operand_[j];
  for (int i = 0; i < height_; ++i) {
    z_[width_ + i] = values_[i + 1], reduced_[width_ + i] = at.duals[i];
  }
  set_to_zero(operand_);
}

// The objective at the last point, minus the bound that its tangents give with its duals.
double ConvexProgram::gap() const {
  double sum = 0;
  for (int k = 0; k < size(); ++k) {
    const double end = reduced_[k] > 0 ? ranges_[k].lower : ranges_[k].upper;
    sum += reduced_[k] * clip(z_[k] - end, -FAR * units_[k], FAR * units_[k]);
  }
  return sum;
}

double ConvexProgram::allowance(const Floats& x) const {
  double terms = 0;
  for (int j = 0; j < width_; ++j) terms += std::abs(gradients_[j] * x[j]);
  return ACCURACY * terms + NOISE * scale_ * width_;
}

bool ConvexProgram::is_cut_off(const Floats& x) const {
  return values_[0] - gap() > cutoff_ + CLEARLY * allowance(x);
}

// [[H, -J'], [-J, 0]] in the variables with a place, where H is the Lagrangian's Hessian.
void ConvexProgram::build_system(const Floats& duals) {
  context_.should_stop();
  system_.reset(size() - static_cast<int>(std::count(places_.begin(), places_.end(), NONE)));
  Ints free, places;
  for (const Remainder& term : terms_) {
    const double weight = 2 * term.sign * (term.row == 0 ? 1 : -duals[term.row - 1]);
    free.clear(), places.clear();
    for (int i = 0; i < term.count() && weight > 0; ++i) {
      const int place = places_[term.variables[i]];
      if (place != NONE) free.push_back(i), places.push_back(place);
    }
    for (int a = 0; a < length(free); ++a) {
      const double* from = term.matrix_row(free[a]);
      double* to = &system_.at(places[a], 0);
      for (int b = a; b < length(free); ++b) to[places[b]] += weight * from[free[b]];
    }
  }
  for (int i = 0; i < height_; ++i) {
    for (int j = 0, place = places_[width_ + i]; j < width_ && place != NONE; ++j) {
      if (places_[j] != NONE) system_.at(places_[j], place) = -gradient(i + 1)[j];
    }
  }
}

bool ConvexProgram::by_active_sets(Iterate& at) {
  for (int step = 0; step < MOST_ACTIVE_SETS; ++step) {
    evaluate(at);
    const double left = gap();
    at.is_optimal = std::abs(left) <= allowance(at.x);
    for (int k = 0; k < size() && at.is_optimal; ++k) at.is_optimal = !is_outside(k);
    if (!std::isfinite(left)) return false;
    if (at.is_optimal || (step > 0 && is_cut_off(at.x))) return true;
    choose_sides(at, step == 0);
    take_newton_step(at, std::max(FIRST_DAMPING * std::pow(0.1, step), LEAST_DAMPING));
  }
  return false;
}

bool ConvexProgram::is_outside(int k) const {
  return std::abs(z_[k] - ranges_[k].nearest(z_[k])) > ACCURACY * (units_[k] + std::abs(z_[k]));
}

void ConvexProgram::choose_sides(Iterate& at, bool is_first) const {
  Floats pulls(size()), misses(size());
  for (int k = 0; k < size(); ++k) {
    const Side side = at.sides[k];
    if (side == Side::NEITHER) {
      misses[k] = is_outside(k) ? std::abs(z_[k] - ranges_[k].nearest(z_[k])) / units_[k] : 0;
    } else if (!is_first && ranges_[k].width() > 0) {
      pulls[k] = (side == Side::UPPER ? reduced_[k] : -reduced_[k]) * units_[k];
    }
  }
  const int changes = is_first ? size() : FEW_CHANGES + size() / VARIABLES_PER_CHANGE;
  const double least_pull = threshold(pulls, changes), least_miss = threshold(misses, changes);
  for (int k = 0; k < size(); ++k) {
    const auto [lower, upper] = ranges_[k];
    Side& side = at.sides[k];
    const bool is_held = side == Side::NEITHER ? misses[k] > least_miss : is_outside(k);
    if (pulls[k] > least_pull) side = Side::NEITHER;
    if (is_held || lower == upper) side = z_[k] > upper ? Side::UPPER : Side::LOWER;
    if (std::isinf(side == Side::UPPER ? upper : lower)) side = Side::NEITHER;
  }
}

// In the free columns and the duals of the tight rows.
void ConvexProgram::take_newton_step(Iterate& at, double damping) {
  const auto end = [&](int k) {
    return at.sides[k] == Side::UPPER ? ranges_[k].upper : ranges_[k].lower;
  };
  int order = 0;
  for (int j = 0; j < width_; ++j) {
    places_[j] = at.sides[j] == Side::NEITHER ? order++ : NONE;
    if (places_[j] == NONE) at.x[j] = end(j);
  }
  const int free_count = order;
  for (int k = width_; k < size(); ++k) {
    places_[k] = at.sides[k] == Side::NEITHER ? NONE : order++;
    if (places_[k] == NONE) at.duals[k - width_] = 0;
  }
  evaluate(at);
  build_system(at.duals);
  Padded& move = solved_[0];
  move.assign(order, 0.0);
  for (int k = 0; k < size(); ++k) {
    if (const int place = places_[k]; place != NONE) {
      const double stiffness = scale_ / squared(units_[k]);
      system_.at(place, place) += damping * (k < width_ ? stiffness : -1 / stiffness);
      move[place] = k < width_ ? -reduced_[k] : z_[k] - end(k);
    }
  }
  system_.factor(free_count);
  system_.solve(move);
  for (int k = 0; k < size(); ++k) {
    if (places_[k] != NONE) (k < width_ ? at.x[k] : at.duals[k - width_]) += move[places_[k]];
  }
}

Iterate ConvexProgram::by_path_following() {
  Iterate at{Floats(width_), Floats(height_), std::vector<Side>(size())};
  Floats z = start_inside(at.duals);
  const auto slack_after = [&](double share) {
    double sum = 0;
    for (const End& end : ends_) {
      sum += (end.gap + share * end.gap_move) * (end.price + share * end.price_move);
    }
    return sum;
  };
  for (int step = 0; step < MOST_PATH_STEPS; ++step) {
    std::copy_n(z.begin(), width_, at.x.begin());
    evaluate(at);
    const double slack = slack_after(0);
    at.is_optimal = slack + path_error(z, at.duals) <= allowance(at.x);
    if (at.is_optimal || is_cut_off(at.x) || !(slack < DIVERGED * scale_ * size())) break;
    find_path_moves(z, at.duals);
    const double left = slack_after(step_towards(0)) / slack;
    const double target = finite_or(slack / length(ends_) * clip(left * left, 0.01, 0.3), 0);
    const double share = step_towards(target);
    for (int k = 0; k < size(); ++k) z[k] += share * (moves_[0][k] + target * moves_[1][k]);
    for (int k = width_; k < size(); ++k) {
      at.duals[k - width_] += share * (solved_[0][k] + target * solved_[1][k]);
    }
    for (End& end : ends_) end.gap += share * end.gap_move, end.price += share * end.price_move;
  }
  for (int j = 0; j < width_; ++j) at.x[j] = ranges_[j].nearest(finite_or(z[j], 0));
  for (const End& end : ends_) {
    if (end.gap * scale_ < end.price * squared(units_[end.variable]))
      at.sides[end.variable] = end.sign > 0 ? Side::LOWER : Side::UPPER;
  }
  return at;
}

Floats ConvexProgram::start_inside(Floats& duals) {
  Floats z(size());
  ends_.clear();
  for (int k = 0; k < size(); ++k) {
    const double room = 1e-13 * (units_[k] + std::abs(ranges_[k].nearest(0)));
    const double lower = ranges_[k].lower - room, upper = ranges_[k].upper + room;
    const bool is_boxed = upper - lower < INF;
    z[k] = is_boxed ? (lower + upper) / 2 : clip(0, lower + units_[k], upper - units_[k]);
    for (const double sign : {1.0, -1.0}) {
      const double gap = sign > 0 ? z[k] - lower : upper - z[k];
      if (gap == INF) continue;
      ends_.push_back({k, sign, gap, scale_ / gap});
      if (k >= width_ && !is_boxed) duals[k - width_] = sign * scale_ / gap;
    }
    places_[k] = k;
  }
  return z;
}

// What the misses of the primal and the dual equations may be worth.
double ConvexProgram::path_error(const Floats& z, const Floats& duals) const {
  Floats misses = reduced_;
  for (const End& end : ends_) misses[end.variable] -= end.sign * end.price;
  double sum = 0;
  for (int j = 0; j < width_; ++j) sum += std::abs(misses[j]) * units_[j];
  for (int k = width_; k < size(); ++k) sum += std::abs(duals[k - width_] * (z_[k] - z[k]));
  return sum;
}

// One factorisation gives both moves.
void ConvexProgram::find_path_moves(const Floats& z, const Floats& duals) {
  Floats stiffness(size());
  std::array pulls = {Floats(size()), Floats(size())};
  for (const End& end : ends_) {
    stiffness[end.variable] += end.price / end.gap, pulls[1][end.variable] += end.sign / end.gap;
  }
  build_system(duals);
  for (int k = 0; k < size(); ++k) {
    const double natural = scale_ / squared(units_[k]);
    pulls[0][k] = -reduced_[k], stiffness[k] += RIDGE * natural;
    system_.at(k, k) += k < width_ ? stiffness[k] : -1 / stiffness[k] - RIDGE / natural;
  }
  system_.factor(width_);
  for (const int kind : {0, 1}) {
    Padded& solved = solved_[kind];
    solved.assign(pulls[kind].begin(), pulls[kind].end());
    for (int k = width_; k < size(); ++k) {
      solved[k] = (kind == 0 ? z_[k] - z[k] : 0) - solved[k] / stiffness[k];
    }
    system_.solve(solved);
    Floats& move = moves_[kind];
    move.assign(solved.begin(), solved.begin() + size());
    for (int k = width_; k < size(); ++k) move[k] = (pulls[kind][k] - solved[k]) / stiffness[k];
  }
}

// Sets Newton's moves towards gap * price = target, and returns the longest step that stays inside.
double ConvexProgram::step_towards(double target) {
  double fall = 0;
  for (End& end : ends_) {
    end.gap_move = end.sign * (moves_[0][end.variable] + target * moves_[1][end.variable]);
    end.price_move = (target - end.price * end.gap_move) / end.gap - end.price;
    fall = std::max({fall, -end.gap_move / end.gap, -end.price_move / (end.price + 1e-300)});
  }
  return 1 / std::max(1.0, fall / TO_BOUNDARY);
}

}  // namespace glmp
