// Many nodes in two arrays, as `PackedNodes` of nodes.py: the fields of each `PlainNode` in turn,
// and each array after its length.
#pragma once

#include "binding/nodes.hpp"

namespace glmp {

class Packer {
 public:
  void put(double number) { numbers_.push_back(number); }

  void put(const Floats& array) {
    put(length(array));
    numbers_.insert(numbers_.end(), array.begin(), array.end());
  }

  void put(const States& basis) {
    put(length(basis));
    bases_.insert(bases_.end(), basis.begin(), basis.end());
  }

  [[nodiscard]] Output<double> numbers() const {
    return to_numpy(numbers_.data(), length(numbers_));
  }
  [[nodiscard]] nb::bytes bases() const { return to_bytes(bases_); }

 private:
  Floats numbers_;
  States bases_;
};

// Gives the fields in the order in which they were packed. Their names only serve the errors.
class Unpacker {
 public:
  using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

  // Both must outlive it.
  Unpacker(const Numbers& numbers, const nb::bytes& bases)
      : next_(numbers.data()),
        end_(next_ + numbers.size()),
        next_state_(static_cast<const std::uint8_t*>(bases.data())),
        end_of_states_(next_state_ + bases.size()) {}

  [[nodiscard]] bool is_done() const { return next_ == end_; }

  double number(const char* /*name*/) {
    require(!is_done(), "the packed nodes are cut short");
    return *next_++;
  }

  bool flag(const char* name) { return number(name) != 0; }

  int index(const char* name, std::ptrdiff_t end) {
    const double value = number(name), limit = std::min<double>(static_cast<double>(end), MOST);
    if (value >= 0 && value < limit) return static_cast<int>(value);
    throw std::invalid_argument(std::string(name) + " is out of range");
  }

  Floats floats(const char* name, int count = NONE) {
    const int size = index(name, end_ - next_);
    Floats array(next_, next_ + size);
    next_ += size;
    if (count != NONE) require_length(array, count, name);
    return array;
  }

  States basis() {
    const int size = index("basis", end_of_states_ - next_state_ + 1);
    return states_from(std::exchange(next_state_, next_state_ + size), size);
  }

 private:
  const double *next_, *end_;
  const std::uint8_t *next_state_, *end_of_states_;
};

}  // namespace glmp
