#include "search/frontier.hpp"

namespace glmp {
namespace {

// A dive goes on while its bound is within this share of the way from the least to the cutoff.
// It is twice Python's, as here a jump to another basis is a real part of a node's cost.
constexpr double DIVE_SHARE = 0.6;
constexpr int LONGEST_DIVE = 40;

}  // namespace

double Frontier::bound() const {
  const bool is_sorted = selection_ != Selection::DEPTH_FIRST;
  const int count = is_sorted ? std::min(length(children_) + 1, size()) : size();
  double least = INF;
  for (int k = 0; k < count; ++k) least = std::min(least, (*this)[k].bound);
  return least;
}

void Frontier::add(std::unique_ptr<Node> node) {
  double first = node->bound, second = -node->depth;
  if (selection_ == Selection::DEPTH_FIRST) std::swap(first, second);
  heap_.push_back({first, second, ++serial_, std::move(node)});
  std::push_heap(heap_.begin(), heap_.end());
}

Node* Frontier::next(double cutoff) {
  if (!is_chosen_ && !children_.empty() && children_[0]->is_solved) {
    // In a tie the upper child goes first: a binary at one decides more than one at zero.
    const auto is_lower = [](const auto& a, const auto& b) { return a->bound < b->bound; };
    std::swap(children_[0], *std::min_element(children_.rbegin(), children_.rend(), is_lower));
    const int kept = is_worth_a_dive(*children_[0], cutoff) ? 1 : 0;
    for (int k = kept; k < length(children_); ++k) add(std::move(children_[k]));
    children_.resize(kept);
    dive_length_ = kept * (dive_length_ + 1);
  }
  if (children_.empty() && !heap_.empty()) {
    std::pop_heap(heap_.begin(), heap_.end());
    children_.push_back(std::move(heap_.back().node));
    heap_.pop_back();
  }
  is_chosen_ = !children_.empty();
  return is_chosen_ ? children_[0].get() : nullptr;
}

std::unique_ptr<Node> Frontier::take() {
  require(is_chosen_, "no node has been chosen");
  std::unique_ptr<Node> node = std::move(children_[0]);
  children_.erase(children_.begin());
  is_chosen_ = false;
  return node;
}

std::vector<const Node*> Frontier::first(int count) {
  end_dive();
  std::vector<const Node*> nodes;
  auto end = heap_.end();
  for (; end != heap_.begin() && length(nodes) < count; --end) {
    nodes.push_back(heap_[0].node.get());
    std::pop_heap(heap_.begin(), end);
  }
  while (end != heap_.end()) std::push_heap(heap_.begin(), ++end);
  return nodes;
}

void Frontier::drop_first(int count) {
  end_dive();
  for (; count > 0 && !heap_.empty(); --count) {
    std::pop_heap(heap_.begin(), heap_.end());
    heap_.pop_back();
  }
}

void Frontier::prune(Pruner& pruner) {
  end_dive();
  const auto is_closed = [&](const Entry& entry) { return pruner.closes(entry.node->bound); };
  heap_.erase(std::remove_if(heap_.begin(), heap_.end(), is_closed), heap_.end());
  std::make_heap(heap_.begin(), heap_.end());
}

void Frontier::end_dive() {
  for (auto& child : children_) add(std::move(child));
  children_.clear();
  is_chosen_ = false;
}

bool Frontier::is_worth_a_dive(const Node& child, double cutoff) const {
  if (selection_ != Selection::AUTO || heap_.empty() || dive_length_ >= LONGEST_DIVE) return false;
  const double least = heap_[0].first;
  return child.bound - least <= DIVE_SHARE * (cutoff - least);
}

}  // namespace glmp
