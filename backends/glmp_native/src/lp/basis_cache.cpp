#include "lp/basis_cache.hpp"

#include <cstring>

namespace glmp {
namespace {

constexpr double MOST_BYTES = 8e6, MOST_SLOTS = 256;

}  // namespace

BasisCache::BasisCache(const Pattern& pattern) {
  const double side = std::min(pattern.height, pattern.width);
  const double numbers = side * side + 2.0 * (pattern.height + pattern.width + LANES);
  capacity_ = static_cast<std::size_t>(std::min(MOST_BYTES / sizeof(double) / numbers, MOST_SLOTS));
}

BasisCache::Slot& BasisCache::slot_of(const States& states) {
  slots_.resize(capacity_);
  std::uint64_t hash = 0, word = 0;
  for (std::size_t v = 0; v + sizeof word <= states.size(); v += sizeof word) {
    std::memcpy(&word, &states[v], sizeof word);
    hash = scrambled(hash + word);
  }
  return slots_[hash % capacity_];
}

void BasisCache::save(const States& states, const Basis& basis, const Padded& weights) {
  if (capacity_ == 0) return;
  Slot& slot = slot_of(states);
  basis.copy_to(slot.basis);
  slot.weights.assign(weights.begin(), weights.end());
  slot.states = states;
}

bool BasisCache::restore(const States& states, Basis& basis, Padded& weights) {
  if (capacity_ == 0) return false;
  const Slot& slot = slot_of(states);
  if (slot.states.empty() || std::memcmp(slot.states.data(), states.data(), states.size()) != 0)
    return false;
  basis.copy_from(slot.basis);
  std::copy(slot.weights.begin(), slot.weights.end(), weights.begin());
  return true;
}

}  // namespace glmp
