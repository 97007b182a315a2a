// An LP whose pattern is fixed and whose blanks are filled for each box. As
// relaxations/template.py.
#pragma once

#include "fields.hpp"
#include "lp/checked.hpp"

namespace glmp {

class Template {
 public:
  explicit Template(const Fields& given);
  Template(const Template&) = delete;
  Template& operator=(const Template&) = delete;

  [[nodiscard]] int blank_count() const { return length(blanks_); }

  void clear_blanks();
  // Blanks are counted in the order in which Python's `fill` takes them.
  void add(int blank, double value) { *blanks_[blank] += value; }
  void set_column(int j, Interval range) { lp.lower[j] = range.lower, lp.upper[j] = range.upper; }
  // Moves each row's constant to its sides.
  void finish();

  Pattern pattern;
  Ints varying;  // the entries of the matrix that hold a blank
  Program lp;

 private:
  Box sides_;
  Floats constants_;  // of the objective and each row
  std::vector<double*> blanks_;
  std::vector<std::pair<double*, double>> cleared_;  // each place with a blank, and its fixed part
};

}  // namespace glmp
