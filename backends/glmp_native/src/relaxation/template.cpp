#include "relaxation/template.hpp"

namespace glmp {

Template::Template(const Fields& given)
    : pattern(given["matrix"].pattern()), lp(pattern), sides_(given.box(pattern.height)) {
  // The costs, each row's constant, and then the matrix unless that is fixed.
  const Floats numbers = given.floats("numbers");
  const int width = pattern.width, start = width + pattern.height + 1;
  const bool is_fixed = length(numbers) == start;
  if (!is_fixed) require_length(numbers, start + pattern.entries(), "numbers");
  lp.cost.assign(numbers.begin(), numbers.begin() + width);
  constants_.assign(numbers.begin() + width, numbers.begin() + start);
  lp.entries = is_fixed ? given["matrix"].floats("values", pattern.entries())
                        : Floats(numbers.begin() + start, numbers.end());

  Bools is_seen(numbers.size());
  for (const int place : given.indices("blanks", length(numbers))) {
    if (place < width) {
      blanks_.push_back(&lp.cost[place]);
    } else {
      blanks_.push_back(place < start ? &constants_[place - width] : &lp.entries[place - start]);
    }
    if (is_seen[place] != 0) continue;
    is_seen[place] = 1;
    cleared_.emplace_back(blanks_.back(), numbers[place]);
    if (place >= start) varying.push_back(place - start);
  }
}

void Template::clear_blanks() {
  for (const auto& [place, value] : cleared_) *place = value;
}

void Template::finish() {
  lp.offset = constants_[0];
  for (int i = 0; i < pattern.height; ++i) {
    // inf - inf is a side that stays absent.
    const Interval moved = {sides_[i].lower - constants_[i + 1],
                            sides_[i].upper - constants_[i + 1]};
    const Interval sides = Interval{-INF, INF}.within(moved);
    lp.row_lower[i] = sides.lower, lp.row_upper[i] = sides.upper;
  }
}

}  // namespace glmp
