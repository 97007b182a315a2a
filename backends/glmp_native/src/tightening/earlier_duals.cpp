#include "tightening/earlier_duals.hpp"

namespace glmp {
namespace {

constexpr int MOST_NUMBERS = 4000;  // the newest proofs are kept, up to this many slopes in all
constexpr int STRONGEST = 12;       // the proofs that trim a box
constexpr double ROUNDING = 1e-13;

// The distance t from an end at which excess - fall t - curvature t^2 is zero.
double trim_length(double excess, double fall, double curvature) {
  const double root = std::sqrt(fall * fall + 4 * curvature * excess);
  return (1 - 1e-9) * (fall > 0 ? 2 * excess / (fall + root) : (root - fall) / (2 * curvature));
}

}  // namespace

EarlierDuals::EarlierDuals(const Box& root, const Kernels& kernels)
    : kernels_(kernels),
      capacity_(padded(MOST_NUMBERS / (length(root) + 1) + 1)),
      constants_(capacity_, -INF),
      slopes_(capacity_ * root.size()),
      curvatures_(slopes_),
      rooms_(capacity_),
      swings_(capacity_) {
  for (const Interval range : root) reach_.push_back(std::max(-range.lower, range.upper));
}

void EarlierDuals::add(const Proof& proof, const Box& box) {
  double constant = proof.bound, magnitude = std::abs(proof.bound);
  for (int k = 0; k < length(reach_); ++k) {
    const auto [lower, upper] = box[k];
    const double reduced = proof.reduced[k], curvature = proof.curvature[k];
    constant -= reduced * (reduced > 0 ? lower : upper) + curvature * lower * upper;
    magnitude += (std::abs(reduced) + 4 * curvature * reach_[k]) * reach_[k];
    slopes_[k * capacity_ + next_] = reduced + curvature * (lower + upper);
    curvatures_[k * capacity_ + next_] = curvature;
  }
  constants_[next_] = constant - ROUNDING * magnitude;
  count_ = std::max(count_, next_ + 1);
  next_ = (next_ + 1) % capacity_;
}

bool EarlierDuals::trim(Box& box, double cutoff) {
  if (cutoff == INF) return true;
  const int count = padded(count_);
  for (int p = 0; p < count; ++p) rooms_[p] = cutoff - constants_[p], swings_[p] = 0;
  for (int k = 0; k < length(box); ++k) {
    const int row = k * capacity_;
    kernels_.spend_least(rooms_.data(), swings_.data(), &slopes_[row], &curvatures_[row],
                         box[k].lower, box[k].upper, count);
  }
  // A proof cuts off an end if one direction alone can use up the room that it leaves.
  for (int p = 0; p < count; ++p) swings_[p] = rooms_[p] / swings_[p];
  for (int taken = 0; taken < STRONGEST; ++taken) {
    const int proof = kernels_.least(swings_.data(), count);
    if (proof == NONE || swings_[proof] >= 1) break;
    if (!trim_by(proof, box, cutoff)) return false;
    swings_[proof] = INF;
  }
  return true;
}

bool EarlierDuals::trim_by(int proof, Box& box, double cutoff) const {
  const auto term = [&](int k, double value) {
    return (slopes_[k * capacity_ + proof] - curvatures_[k * capacity_ + proof] * value) * value;
  };
  double room = cutoff - constants_[proof];
  for (int k = 0; k < length(box); ++k)
    room -= std::min(term(k, box[k].lower), term(k, box[k].upper));
  if (room <= 0) return false;
  for (int k = 0; k < length(box); ++k) {
    auto& [lower, upper] = box[k];
    const double rise = term(k, upper) - term(k, lower), excess = std::abs(rise) - room;
    if (!(excess > 0)) continue;
    const double slope = slopes_[k * capacity_ + proof],
                 curvature = curvatures_[k * capacity_ + proof];
    // The cheaper end stays, as the proof leaves room there.
    if (rise > 0) {
      upper =
          std::max(lower, upper - trim_length(excess, slope - 2 * curvature * upper, curvature));
    } else {
      lower =
          std::min(upper, lower + trim_length(excess, 2 * curvature * lower - slope, curvature));
    }
  }
  return true;
}

}  // namespace glmp
