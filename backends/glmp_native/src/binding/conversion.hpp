// Python's arrays in and out. All is copied and checked, so no later code depends on its caller.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <chrono>
#include <memory>

#include "lp/simplex.hpp"

namespace glmp {

namespace nb = nanobind;

template <class T>
using Input = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T>
using Output = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

template <class T>
Input<T> array_from(nb::handle given, const std::string& name) {
  Input<T> array;
  if (!nb::try_cast(given, array) || !array.is_valid()) {
    throw std::invalid_argument(name + " must be an array of numbers with one dimension");
  }
  require(array.size() <= std::numeric_limits<int>::max(), "an array is too long");
  return array;
}

// The arrays that an object holds as attributes. A `count` of NONE allows any length.
class Fields {
 public:
  explicit Fields(nb::handle owner) : owner_(nb::borrow(owner)) {}

  Fields operator[](const char* name) const { return Fields(owner_.attr(name)); }

  template <class T>
  [[nodiscard]] T get(const char* name) const {
    T value{};
    if (!nb::try_cast(owner_.attr(name), value)) {
      throw std::invalid_argument(std::string(name) + " has the wrong type");
    }
    return value;
  }

  [[nodiscard]] Floats floats(const char* name, int count = NONE) const {
    return copied<Floats, double>(name, count);
  }

  [[nodiscard]] Bools bools(const char* name, int count = NONE) const {
    return copied<Bools, bool>(name, count);
  }

  // Each is at least `least` and below `end`.
  [[nodiscard]] Ints indices(const char* name, int end, int count = NONE, int least = 0) const {
    const auto wide = copied<std::vector<std::int64_t>, std::int64_t>(name, count);
    Ints narrow(wide.size());
    for (int k = 0; k < length(wide); ++k) {
      narrow[k] =
          static_cast<int>(std::clamp<std::int64_t>(wide[k], least - 1, std::max(end, least)));
    }
    require_indices(narrow, least, end, name);
    return narrow;
  }

  // Of a SparseMatrix.
  [[nodiscard]] Pattern pattern() const {
    Pattern pattern;
    const nb::object shape = owner_.attr("shape");
    require(nb::len(shape) == 2 && nb::try_cast(shape[0], pattern.height) &&
                nb::try_cast(shape[1], pattern.width),
            "a matrix's shape must be two whole numbers");
    pattern.rows = indices("rows", pattern.height);
    pattern.columns = indices("columns", pattern.width);
    pattern.check();
    return pattern;
  }

 private:
  template <class Array, class T>
  [[nodiscard]] Array copied(const char* name, int count) const {
    const Input<T> given = array_from<T>(owner_.attr(name), name);
    if (count != NONE) require_length(given, count, name);
    return Array(given.data(), given.data() + given.size());
  }

  nb::object owner_;
};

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

// Empty unless the bytes are a basis of this many variables.
inline States states_from(nb::handle given, int count) {
  nb::bytes bytes;
  if (!nb::try_cast(given, bytes) || length(bytes) != count) return {};
  States states(count);
  const auto* data = static_cast<const std::uint8_t*>(bytes.data());
  for (int v = 0; v < count; ++v) states[v] = static_cast<State>(data[v] % 4);
  return states;
}

// Watches the time limit, and lets Python handle its signals now and then, without holding the GIL.
class Watch {
 public:
  explicit Watch(double seconds) : seconds_(seconds) {}

  bool operator()() {
    const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
    if (elapsed > next_look_) {
      next_look_ = elapsed + BETWEEN_LOOKS;
      const nb::gil_scoped_acquire gil;
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
    }
    return elapsed >= seconds_;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double BETWEEN_LOOKS = 0.05;

  Clock::time_point start_ = Clock::now();
  double seconds_, next_look_ = BETWEEN_LOOKS;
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

}  // namespace glmp
