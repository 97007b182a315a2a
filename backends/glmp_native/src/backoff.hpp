// When to try a technique that may not pay. It counts chances, not seconds, so runs repeat.
#pragma once

#include <algorithm>

namespace glmp {

// Each failure lengthens the wait by half, and a success ends it.
class Backoff {
 public:
  explicit Backoff(double longest_wait) : longest_wait_(longest_wait) {}

  bool is_due(bool eagerly = false) { return (left_ -= eagerly ? 4 : 1) < 0; }
  void report(bool has_paid) {
    left_ = wait_ = has_paid ? 0 : std::min(1.5 * wait_ + 2, longest_wait_);
  }

 private:
  double longest_wait_, wait_ = 0, left_ = 0;
};

}  // namespace glmp
