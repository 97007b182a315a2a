// The dense or the sparse simplex, whichever suits a matrix. The methods are those of both.
#pragma once

#include <variant>

#include "backoff.hpp"
#include "sparse/simplex.hpp"

namespace glmp {

class FittedSimplex {
  using Either = std::variant<Simplex, SparseSimplex>;

  template <class Self, class Call>
  static decltype(auto) on(Self& self, Call call) {
    auto* dense = std::get_if<Simplex>(&self.simplex_);
    return dense != nullptr ? call(*dense) : call(std::get<SparseSimplex>(self.simplex_));
  }

 public:
  FittedSimplex(const Pattern& pattern, const Kernels& kernels)
      : simplex_(suits_sparse(pattern) || !fits_dense(pattern)
                     ? Either(std::in_place_type<SparseSimplex>, pattern, kernels)
                     : Either(std::in_place_type<Simplex>, pattern, kernels)) {}

  [[nodiscard]] const Matrix& matrix() const {
    return *on(*this, [](auto& simplex) { return &simplex.matrix(); });
  }
  [[nodiscard]] const Pattern& pattern() const { return matrix().pattern; }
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
    if (auto* dense = std::get_if<Simplex>(&simplex_)) return dense->solve(cutoff, should_stop);
    if (!attempts_.is_due()) return Status::FAILED;
    const Status status = std::get<SparseSimplex>(simplex_).solve(cutoff, should_stop);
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

  Either simplex_;
  Backoff attempts_{LONGEST_WAIT};
};

}  // namespace glmp
