// The distinct products of a problem. As relaxations/monomials.py.
#pragma once

#include "problem/problem.hpp"

namespace glmp {

// Product k is x[left[k]] * x[right[k]]. Term t of the problem uses product of_term[t].
struct Monomials {
  Monomials(const Fields& given, const Problem& problem)
      : left(given.indices("left", problem.size())),
        right(given.indices("right", problem.size(), count())),
        of_term(given.indices("of_term", count(), length(problem.products))) {}

  [[nodiscard]] int count() const { return length(left); }
  [[nodiscard]] Interval range(int k, const Box& bounds) const {
    return left[k] == right[k] ? square(bounds[left[k]])
                               : product(bounds[left[k]], bounds[right[k]]);
  }

  Ints left, right, of_term;
};

}  // namespace glmp
