// The simplex that suits a matrix: dense, dense with lazy rows, or sparse. They share all methods.
#pragma once

#include <variant>

#include "backoff.hpp"
#include "lp/lazy_rows.hpp"
#include "sparse/simplex.hpp"

namespace glmp {

// NONE_SUITS: GLOP is likely to be faster.
enum class Method : std::uint8_t { DENSE, LAZY, SPARSE, NONE_SUITS };

// With more long rows and more columns, a tall LP has a large basis, and GLOP gains on its zeros.
inline bool suits_any_short_rows(int long_rows) { return long_rows <= LARGEST_BASIS / 2; }

inline Method method_for(const Pattern& pattern) {
  constexpr int FEWEST_SHORT_ROWS = 100, MOST_COLUMNS = 1000;
  if (suits_sparse(pattern)) return Method::SPARSE;
  const int short_rows = count_short_rows(pattern);
  if (short_rows < std::max(FEWEST_SHORT_ROWS, pattern.height / 2))
    return fits_dense(pattern) ? Method::DENSE : Method::NONE_SUITS;
  const bool is_small =
      suits_any_short_rows(pattern.height - short_rows) || pattern.width <= MOST_COLUMNS;
  return is_small ? Method::LAZY : Method::NONE_SUITS;
}

class FittedSimplex {
  using Any = std::variant<Simplex, LazySimplex, SparseSimplex>;

  template <class Self, class Call>
  static decltype(auto) on(Self& self, Call call) {
    if (auto* dense = std::get_if<Simplex>(&self.simplex_)) return call(*dense);
    if (auto* lazy = std::get_if<LazySimplex>(&self.simplex_)) return call(*lazy);
    return call(std::get<SparseSimplex>(self.simplex_));
  }

  static Any chosen(const Pattern& pattern, const Kernels& kernels) {
    const Method method = method_for(pattern);
    if (method == Method::DENSE) return Any(std::in_place_type<Simplex>, pattern, kernels);
    if (method == Method::LAZY || (method == Method::NONE_SUITS && fits_dense(pattern)))
      return Any(std::in_place_type<LazySimplex>, pattern, kernels);
    return Any(std::in_place_type<SparseSimplex>, pattern, kernels);
  }

 public:
  FittedSimplex(const Pattern& pattern, const Kernels& kernels)
      : simplex_(chosen(pattern, kernels)) {}

  [[nodiscard]] Lines rows() const {
    return on(*this, [](auto& simplex) { return simplex.rows(); });
  }
  [[nodiscard]] const Pattern& pattern() const {
    return *on(*this, [](auto& simplex) { return &simplex.pattern(); });
  }
  void set_entry(int entry, double value) {
    on(*this, [&](auto& simplex) { simplex.set_entry(entry, value); });
  }
  void set_column(int j, double cost, double lower, double upper) {
    on(*this, [&](auto& simplex) { simplex.set_column(j, cost, lower, upper); });
  }
  void set_row(int i, double lower, double upper) {
    on(*this, [&](auto& simplex) { simplex.set_row(i, lower, upper); });
  }

  [[nodiscard]] const States& states() const {
    return *on(*this, [](auto& simplex) { return &simplex.states(); });
  }
  void start_from(const States& states) {
    on(*this, [&](auto& simplex) { simplex.start_from(states); });
  }
  void start_afresh() {
    on(*this, [](auto& simplex) { simplex.start_afresh(); });
  }

  // After a failure the sparse simplex leaves the next LPs to Python, which has other solvers.
  Status solve(double cutoff, const ShouldStop& should_stop) {
    const auto solve = [&](auto& simplex) { return simplex.solve(cutoff, should_stop); };
    if (!std::holds_alternative<SparseSimplex>(simplex_)) return on(*this, solve);
    if (!attempts_.is_due()) return Status::FAILED;
    const Status status = on(*this, solve);
    attempts_.report(status != Status::FAILED);
    return status;
  }

  [[nodiscard]] const double* point() const {
    return on(*this, [](auto& simplex) { return simplex.point(); });
  }
  [[nodiscard]] const double* duals() const {
    return on(*this, [](auto& simplex) { return simplex.duals(); });
  }
  [[nodiscard]] std::int64_t pivots() const {
    return on(*this, [](auto& simplex) { return simplex.pivots(); });
  }

 private:
  static constexpr double LONGEST_WAIT = 200;

  Any simplex_;
  Backoff attempts_{LONGEST_WAIT};
};

}  // namespace glmp
