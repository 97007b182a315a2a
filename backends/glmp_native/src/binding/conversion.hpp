// What the bindings share: arrays on their way out, the clock, and the guard against a second
// caller.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <chrono>
#include <memory>

#include "fields.hpp"
#include "lp/simplex.hpp"

namespace glmp {

namespace nb = nanobind;

template <class T>
using Output = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

template <class T>
Output<T> to_numpy(const T* data, int count) {
  auto copy = std::make_unique<std::vector<T>>(data, data + count);
  copy->reserve(1);  // numpy wants an address even for no entries
  T* first = copy->data();
  const nb::capsule owner(copy.release(),
                          [](void* held) noexcept { delete static_cast<std::vector<T>*>(held); });
  return Output<T>(first, {static_cast<std::size_t>(count)}, owner);
}

template <class T>
Output<T> to_numpy(const std::vector<T>& array) {
  return to_numpy(array.data(), length(array));
}

inline nb::bytes to_bytes(const States& states) { return nb::bytes(states.data(), states.size()); }

inline States states_from(const std::uint8_t* data, int count) {
  States states(count);
  for (int v = 0; v < count; ++v) states[v] = static_cast<State>(data[v] % 4);
  return states;
}

// Empty unless the bytes are a basis of this many variables.
inline States states_from(nb::handle given, int count) {
  nb::bytes bytes;
  if (!nb::try_cast(given, bytes) || length(bytes) != count) return {};
  return states_from(static_cast<const std::uint8_t*>(bytes.data()), count);
}

// The two are equally long.
inline Box box_of(const Floats& lower, const Floats& upper) {
  Box box(lower.size());
  for (int k = 0; k < length(box); ++k) {
    require(!std::isnan(lower[k]) && !std::isnan(upper[k]), "a range is NaN");
    box[k] = {lower[k], upper[k]};
  }
  return box;
}

class Stopwatch {
 public:
  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

  // Whether Python should get a turn, to handle signals and report progress.
  bool is_look_due() {
    const double now = elapsed();
    if (now < next_look_) return false;
    next_look_ = now + BETWEEN_LOOKS;
    return true;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double BETWEEN_LOOKS = 0.02;

  Clock::time_point start_ = Clock::now();
  double next_look_ = BETWEEN_LOOKS;
};

// An object's work goes on without the GIL, so a second caller must be turned away.
class Exclusive {
 public:
  explicit Exclusive(bool& is_busy) : is_busy_(is_busy) {
    if (is_busy) throw std::runtime_error("this object is in use by another call");
    is_busy = true;
  }
  Exclusive(const Exclusive&) = delete;
  Exclusive& operator=(const Exclusive&) = delete;
  ~Exclusive() { is_busy_ = false; }

 private:
  bool& is_busy_;
};

void bind_simplex(nb::module_& module);
void bind_loop(nb::module_& module);

}  // namespace glmp
