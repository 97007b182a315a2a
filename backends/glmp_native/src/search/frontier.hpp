// The open nodes. Each stays here, and so in the global bound, until it is replaced.
// As search/frontier.py and node_selection.py.
#pragma once

#include "search/node.hpp"
#include "tightening/pruning.hpp"

namespace glmp {

enum class Selection : std::uint8_t { AUTO, BEST_BOUND, DEPTH_FIRST };

class Frontier {
 public:
  explicit Frontier(Selection selection) : selection_(selection) {}

  [[nodiscard]] int size() const { return length(heap_) + length(children_); }
  [[nodiscard]] double bound() const;
  [[nodiscard]] const Node& operator[](int k) const {
    return k < length(children_) ? *children_[k] : *heap_[k - length(children_)].node;
  }

  void add(std::unique_ptr<Node> node);
  // The node to work on, or null. Both children are bounded before any other node is split.
  Node* next(double cutoff);
  // Takes out the node that `next` gave. Its successors come in by `follow_with`.
  std::unique_ptr<Node> take();
  void follow_with(std::unique_ptr<Node> successor) { children_.push_back(std::move(successor)); }

  // These three end the dive. The first nodes are those with the least keys.
  std::vector<const Node*> first(int count);
  void drop_first(int count);
  void prune(Pruner& pruner);

 private:
  struct Entry {
    double first, second;  // the key
    std::int64_t serial;
    std::unique_ptr<Node> node;

    bool operator<(const Entry& other) const {  // whether it comes later
      return std::tie(first, second, serial) > std::tie(other.first, other.second, other.serial);
    }
  };

  void end_dive();
  [[nodiscard]] bool is_worth_a_dive(const Node& child, double cutoff) const;

  Selection selection_;
  std::vector<Entry> heap_;
  std::int64_t serial_ = 0;
  Nodes children_;  // of the last split; the first one is next
  bool is_chosen_ = false;
  int dive_length_ = 0;
};

}  // namespace glmp
