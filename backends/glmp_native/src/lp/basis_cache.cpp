#include "lp/basis_cache.hpp"

#include <cstring>

namespace glmp {
namespace {

constexpr double MOST_NUMBERS = 8e6 / sizeof(double);
constexpr std::size_t MOST_SLOTS = 256;

// The length that further slack rows do not change.
std::size_t telling_length(const States& states) {
  std::size_t count = states.size();
  while (count > 0 && states[count - 1] == State::BASIC) --count;
  return padded(static_cast<int>(count));
}

}  // namespace

void BasisCache::fit(const Pattern& pattern) {
  const double side = std::min(pattern.height, pattern.width);
  const double numbers = side * side + 2.0 * (pattern.height + pattern.width + LANES);
  // With a power of two, the slots that remain keep their bases.
  for (capacity_ = MOST_SLOTS; static_cast<double>(capacity_) * numbers > MOST_NUMBERS;)
    capacity_ /= 2;
}

BasisCache::Slot& BasisCache::slot_of(const States& states, std::size_t count) {
  slots_.resize(capacity_);
  std::uint64_t hash = 0, word = 0;
  for (std::size_t v = 0; v < count; v += sizeof word) {
    std::memcpy(&word, &states[v], sizeof word);
    hash = scrambled(hash + word);
  }
  return slots_[hash % capacity_];
}

void BasisCache::save(const States& states, const Basis& basis, const Padded& weights) {
  if (capacity_ == 0) return;
  const std::size_t count = telling_length(states);
  Slot& slot = slot_of(states, count);
  basis.copy_to(slot.basis);
  slot.weights.assign(weights.begin(), weights.end());
  slot.states.assign(states.data(), states.data() + count);
}

bool BasisCache::restore(const States& states, Basis& basis, Padded& weights) {
  const std::size_t count = telling_length(states);
  if (capacity_ == 0 || count == 0) return false;
  const Slot& slot = slot_of(states, count);
  if (slot.states.size() != count || std::memcmp(slot.states.data(), states.data(), count) != 0)
    return false;
  basis.copy_from(slot.basis);
  std::fill(std::copy(slot.weights.begin(), slot.weights.end(), weights.begin()), weights.end(), 1);
  return true;
}

}  // namespace glmp
