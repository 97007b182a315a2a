// The arrays that all parts pass around, and the checks on those that come from outside.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "vectors/kernels.hpp"

namespace glmp {

constexpr double INF = std::numeric_limits<double>::infinity();
constexpr double EPSILON = std::numeric_limits<double>::epsilon();
// The share by which an LP's numbers may differ from those that the typed model implies.
constexpr double CARRIED = 8 * EPSILON;
constexpr int NONE = -1;

// Starts each array on a cache line, so that no vector load straddles two.
template <class T>
struct Aligned {
  using value_type = T;
  static constexpr std::align_val_t LINE{LANES * sizeof(double)};

  Aligned() = default;
  template <class Other>
  explicit Aligned(const Aligned<Other>& /*other*/) {}
  T* allocate(std::size_t count) { return static_cast<T*>(operator new(count * sizeof(T), LINE)); }
  void deallocate(T* data, std::size_t /*count*/) { operator delete(data, LINE); }
  bool operator==(const Aligned& /*other*/) const { return true; }
  bool operator!=(const Aligned& /*other*/) const { return false; }
};

using Padded = std::vector<double, Aligned<double>>;  // as long as `padded` says, for the kernels
using Floats = std::vector<double>;
using Ints = std::vector<int>;
using Bools = std::vector<std::uint8_t>;

constexpr int padded(int count) { return (count + LANES - 1) / LANES * LANES; }

template <class Array>
int length(const Array& array) {
  return static_cast<int>(array.size());
}

template <class Array>
void set_to_zero(Array& array) {
  std::fill(array.begin(), array.end(), 0);
}

// Unlike std::clamp, this allows crossed ends.
inline double clip(double value, double lower, double upper) {
  return std::min(std::max(value, lower), upper);
}

// Without the call that `rint` costs on the base instruction set.
inline double nearest_whole(double value) {
  constexpr double SHIFT = 0x1.8p52;
  return std::abs(value) < 0x1p51 ? (value + SHIFT) - SHIFT : std::rint(value);
}

inline double finite_or(double value, double otherwise) {
  return std::isfinite(value) ? value : otherwise;
}

// NaN becomes the largest.
inline double kept_within(double value, double largest) {
  return value < largest ? std::max(value, -largest) : largest;
}

// The same number, but a zero is negative.
inline double from_below(double value) { return -(0.0 - value); }

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw std::invalid_argument(otherwise);
}

template <class Array>
void require_length(const Array& array, int count, const std::string& name) {
  if (length(array) == count) return;
  throw std::invalid_argument(name + " has " + std::to_string(array.size()) + " entries, not " +
                              std::to_string(count));
}

// The member of an enum that has this name.
template <class Choice, class Names>
Choice named(const Names& names, const std::string& name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw std::invalid_argument("nothing compiled is named " + name);
  return static_cast<Choice>(found - names.begin());
}

inline void require_indices(const Ints& indices, int least, int end, const std::string& name) {
  for (const int index : indices) {
    if (index < least || index >= end) throw std::invalid_argument(name + " is out of range");
  }
}

}  // namespace glmp
