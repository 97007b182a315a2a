// Gives each variable that presolve has added the value that its row implies. As
// presolve/completion.py, but each row sees what the rows before it found.
#pragma once

#include "problem/problem.hpp"

namespace glmp {

class Completion {
 public:
  Completion(const Fields& definitions, const Problem& problem);

  // One pass, which settles at least one more level of nesting. False if nothing moved.
  bool sweep(Floats& x) const;

 private:
  struct Definition {
    int variable, row;
    int sense;     // of several rows, the largest value counts where this is 1, and else the least
    double pivot;  // the variable's coefficient in the row's linear part
  };

  [[nodiscard]] double step(const Definition& definition, const Floats& x) const;

  const Problem& problem_;
  std::vector<Definition> definitions_;  // by variable
};

}  // namespace glmp
