// The start, and the check: all numbers afresh from the LP itself.
#include "sparse/simplex.hpp"

namespace glmp {
namespace {

// The last rounds are less and less strict, and each perturbs less than the one before.
constexpr int STRICT_ROUNDS = 3, MOST_ROUNDS = 20;
constexpr double LOOSEST_TOLERANCE = 1e-8;
constexpr double FIRST_PERTURBATION = 1e-6, PERTURBATION_DECAY = 0.03;
constexpr int STEPS_PER_ROW = 20;
constexpr double IMPLIED_MARGIN = 0.01;

// This simplex wins on large or wide LPs with few entries outside a few dense rows.
constexpr int FEWEST_ROWS = 200, COLUMNS_PER_ROW = 2, ENTRIES_PER_COLUMN = 3;

}  // namespace

bool suits_sparse(const Pattern& pattern) {
  const bool is_wide = pattern.width >= COLUMNS_PER_ROW * pattern.height;
  if (pattern.height < FEWEST_ROWS || (!is_wide && fits_dense(pattern))) return false;
  Ints sizes(pattern.height);
  for (const int i : pattern.rows) ++sizes[i];
  int scattered = 0;
  for (const int size : sizes) scattered += 2 * size < pattern.width ? size : 0;
  const auto dense_rows = (pattern.entries() - scattered) / pattern.width;
  return scattered / ENTRIES_PER_COLUMN <= pattern.width && dense_rows < pattern.height / 10;
}

SparseSimplex::SparseSimplex(const Pattern& pattern, const Kernels& kernels)
    : kernels_(kernels),
      matrix_(pattern),
      height_(pattern.height),
      first_row_(padded(pattern.width)),
      count_(first_row_ + padded(height_)),
      factors_(height_),
      weights_(count_),
      work_(count_),
      place_(count_),
      multipliers_(height_),
      column_(height_),
      step_(height_),
      row_(count_),
      near_(count_ + LANES) {
  for (Padded* array : {&cost_, &given_lower_, &given_upper_, &lower_, &upper_, &values_, &reduced_,
                        &scratch_, &moves_}) {
    array->resize(count_);
  }
  states_.resize(count_);
  start_afresh();
}

void SparseSimplex::start_afresh() {
  std::fill(states_.begin(), states_.end(), State::AT_LOWER);
  std::fill_n(states_.begin() + first_row_, height_, State::BASIC);
}

Status SparseSimplex::solve(double cutoff, const ShouldStop& should_stop) {
  steps_left_ = 1000 + static_cast<std::int64_t>(STEPS_PER_ROW) * height_;
  tolerance_ = TOLERANCE, perturbation_ = FIRST_PERTURBATION, reach_ = 1;
  if (!take_bounds()) return Status::FAILED;
  for (int round = 0; round < MOST_ROUNDS; ++round) {
    if (round >= STRICT_ROUNDS) tolerance_ = std::min(3 * tolerance_, LOOSEST_TOLERANCE);
    if (!factor()) return Status::FAILED;
    compute_reduced_costs(reduced_);
    make_dual_feasible();
    compute_values();
    objective_ = objective();
    if (!std::isfinite(objective_)) break;
    violated_.clear();
    for (const int v : basics_) queue(v);
    const Verdict verdict = violated_.empty() ? Status::OPTIMAL : dual_phase(cutoff, should_stop);
    if (verdict == Status::OPTIMAL) {
      for (int v = 0; v < count_; ++v) {
        if (is_far(v)) return Status::FAILED;
      }
    }
    if (verdict) return *verdict;
    perturbation_ *= PERTURBATION_DECAY;
  }
  return Status::FAILED;
}

// Also makes a basis of any states. False if some range lies beyond the far bounds.
bool SparseSimplex::take_bounds() {
  basics_.clear();
  bool is_near = true;
  for (int v = 0; v < count_; ++v) {
    lower_[v] = std::max(given_lower_[v], -FAR), upper_[v] = std::min(given_upper_[v], FAR);
    if (v >= first_row_ && given_upper_[v] - given_lower_[v] == INF) imply_sides(v);
    is_near = is_near && lower_[v] <= upper_[v];
    if (states_[v] != State::BASIC) continue;
    const bool is_padding = v < first_row_ ? v >= pattern().width : v >= first_row_ + height_;
    if (is_padding || length(basics_) == height_) {
      states_[v] = State::AT_LOWER;
    } else {
      basics_.push_back(v);
      weights_[v] = 1, work_[v] = 0;
    }
  }
  return is_near;
}

// A variable that would make the basis singular gives way to a row's own.
bool SparseSimplex::factor() {
  basic_columns_.clear();
  for (const int v : basics_) {
    if (v < first_row_) {
      for_entries(matrix_.columns, v, [&](int i, double value) { basic_columns_.add(i, value); });
    } else {
      basic_columns_.add(v - first_row_, -1);
    }
    basic_columns_.end_line();
    states_[v] = State::AT_LOWER;
  }
  while (basic_columns_.lines() < height_) basic_columns_.end_line();
  const bool is_sparse = factors_.factor(basic_columns_);
  if (!is_sparse) return start_afresh(), false;
  const Ints before = std::exchange(basics_, Ints(height_));
  for (int k = 0; k < height_; ++k) {
    const int column = factors_.column_at(k);
    const int v = column == NONE ? first_row_ + factors_.row_at(k) : before[column];
    if (column == NONE) weights_[v] = 1, work_[v] = 0;
    basics_[k] = v, place_[v] = k;
    put(v, State::BASIC);
  }
  return true;
}

// For a variable with no reduced cost: where it is, unless that is far.
void SparseSimplex::rest(int variable) {
  const bool has_lower = lower_[variable] > -FAR, has_upper = upper_[variable] < FAR;
  if (has_upper && (states_[variable] == State::AT_UPPER || !has_lower)) {
    put(variable, State::AT_UPPER);
  } else {
    put(variable, has_lower ? State::AT_LOWER : State::FREE);
    if (!has_lower) free_.push_back(variable);
  }
}

void SparseSimplex::make_dual_feasible() {
  free_.clear();
  for (int v = 0; v < count_; ++v) {
    if (states_[v] == State::BASIC) continue;
    if (!(std::abs(reduced_[v]) > tolerance_)) {
      rest(v);
      continue;
    }
    put(v, reduced_[v] > 0 ? State::AT_LOWER : State::AT_UPPER);
  }
}

// Draws a row's far sides in, to a little beyond what the columns' bounds let it reach. A long
// step can then pass the row's variable, where it would else have to stop at each such row.
void SparseSimplex::imply_sides(int variable) {
  double least = -IMPLIED_MARGIN, most = IMPLIED_MARGIN;
  for_entries(matrix_.rows, variable - first_row_, [&](int j, double value) {
    const double first = value * given_lower_[j], second = value * given_upper_[j];
    least += std::min(first, second), most += std::max(first, second);
  });
  double &lower = lower_[variable], &upper = upper_[variable];
  if (given_lower_[variable] == -INF && least < upper) lower = std::max(lower, least);
  if (given_upper_[variable] == INF && most > lower) upper = std::min(upper, most);
}

// The second pass is a step of iterative refinement, which is seldom needed.
void SparseSimplex::compute_reduced_costs(Padded& reduced) {
  reduced = cost_;
  for (int pass = 0; pass < 2; ++pass) {
    double residual = 0;
    step_.clear();
    for (int k = 0; k < height_; ++k) {
      if (reduced[basics_[k]] != 0) step_.set(k, -reduced[basics_[k]]);
      residual = std::max(residual, std::abs(step_[k]));
    }
    if (pass > 0 && residual < 1e-3 * TOLERANCE) break;
    factors_.solve_transposed(step_);
    step_.forwards([&](int k, double factor) {
      const int i = factors_.row_at(k);
      kernels_.add_lines(reduced.data(), matrix_.rows.view(), &i, &factor, 1);
      reduced[first_row_ + i] -= factor;
    });
  }
  for (const int v : basics_) reduced[v] = 0;
}

// Corrects the basic values by the rows' residuals, and then once more.
void SparseSimplex::compute_values() {
  for (const int v : basics_) values_[v] = 0;
  for (int pass = 0; pass < 2; ++pass) {
    kernels_.dot_lines(scratch_.data(), matrix_.rows.view(), values_.data(), height_);
    step_.clear();
    for (int i = 0; i < height_; ++i) {
      step_.set(factors_.place_of_row(i), values_[first_row_ + i] - scratch_[i]);
    }
    factors_.solve(step_);
    step_.forwards([&](int k, double change) { values_[basics_[k]] += change; });
  }
}

void SparseSimplex::add_column(SparseVector& x, int variable, double factor) const {
  const auto add = [&](int i, double value) { x.add(factors_.place_of_row(i), factor * value); };
  if (variable < first_row_) {
    for_entries(matrix_.columns, variable, add);
  } else {
    add(variable - first_row_, -1);
  }
}

double SparseSimplex::objective() const {
  const Line all = {0, first_row_, 0};
  double sum = 0;
  kernels_.dot_lines(&sum, {&all, cost_.data(), nullptr, all}, values_.data(), 1);
  return sum;
}

bool SparseSimplex::is_far(int variable) const {
  return states_[variable] != State::BASIC && std::abs(values_[variable]) >= FAR;
}

// Whether the basis's duals reach the cutoff with the true costs. If so, they are the answer.
bool SparseSimplex::proves(double cutoff) {
  compute_reduced_costs(scratch_);
  double bound = 0;
  for (int v = 0; v < count_; ++v) {
    double end = scratch_[v] > 0 ? lower_[v] : upper_[v];
    if (std::abs(end) >= FAR) end = scratch_[v] > 0 ? given_lower_[v] : given_upper_[v];
    if (std::abs(end) < INF || std::abs(scratch_[v]) > tolerance_) bound += scratch_[v] * end;
  }
  if (!(bound >= cutoff)) return false;
  reduced_.swap(scratch_);
  drop_duals_of_missing_sides();
  return true;
}

// Where the columns' bounds imply a side, a proof is only stronger without it.
void SparseSimplex::drop_duals_of_missing_sides() {
  for (int v = first_row_; v < count_; ++v) {
    if (std::isinf(reduced_[v] > 0 ? given_lower_[v] : given_upper_[v])) reduced_[v] = 0;
  }
}

}  // namespace glmp
