// The node loop as Python sees it. _native.pyi describes each method.
#include <nanobind/stl/string.h>

#include "binding/packed_nodes.hpp"
#include "search/tree.hpp"
#include "vectors/choice.hpp"

namespace glmp {
namespace {

constexpr std::array OFFER_NAMES = {"feasible", "polished", "near", "start"};
constexpr std::array RULE_NAMES = {"auto", "largest-error", "longest-edge", "pseudocost"};
constexpr std::array SELECTION_NAMES = {"auto", "best-bound", "depth-first"};

class Loop {
 public:
  Loop(nb::handle problem, nb::handle relaxation, const std::string& rule,
       const std::string& selection, const std::string& instructions)
      : tree_(
            Fields(problem.ptr()), Fields(relaxation.ptr()), named<Rule>(RULE_NAMES, rule),
            named<Selection>(SELECTION_NAMES, selection), kernels_named(instructions),
            [this](const Floats& x, Offer offer) { judge(x, offer); },
            [this] { return look_up(); }) {}

  bool run(nb::handle host, double most_nodes, double seconds, double time_limit) {
    const Exclusive use(is_busy_);
    host_ = host, watch_ = Stopwatch(), time_limit_ = time_limit, has_improved_ = false;
    read_pruner();
    const Exclusive work(is_working_);
    const double last = static_cast<double>(tree_.nodes) + most_nodes;
    const std::int64_t first = tree_.nodes;
    const nb::gil_scoped_release no_gil;
    return tree_.run([&] {
      return static_cast<double>(tree_.nodes) >= last ||
             (tree_.nodes > first && (has_improved_ || watch_.elapsed() >= seconds));
    });
  }

  nb::tuple counts() const {
    const Tree& tree = at_rest();
    return nb::make_tuple(tree.nodes, tree.splits, tree.lps.solves, tree.lps.pivots);
  }
  double floor() const { return at_rest().pruner.floor; }
  double bound() const { return at_rest().frontier.bound(); }
  bool is_root_hard() const { return at_rest().root().is_hard(); }
  int size() const { return at_rest().frontier.size(); }

  nb::tuple node(int k) const {
    if (k < 0 || k >= size()) throw nb::index_error("no such node");
    return to_python(tree_.frontier[k]);
  }

  void add(nb::handle node) {
    const Exclusive use(is_busy_);
    tree_.frontier.add(from_python(node, tree_.direction_count()));
  }

  void add_packed(const Unpacker::Numbers& numbers, const nb::bytes& bases) {
    const Exclusive use(is_busy_);
    for (Unpacker given(numbers, bases); !given.is_done();) {
      tree_.frontier.add(read_node(given, tree_.direction_count()));
    }
  }

  nb::tuple first(int count) {
    const Exclusive use(is_busy_);
    Packer packer;
    double least = INF;
    for (const Node* node : tree_.frontier.first(count)) {
      with_fields(*node, [&](const auto&... fields) { (packer.put(fields), ...); });
      least = std::min(least, node->bound);
    }
    return nb::make_tuple(packer.numbers(), packer.bases(), least);
  }

  void drop_first(int count) {
    const Exclusive use(is_busy_);
    tree_.frontier.drop_first(count);
  }

  void prune(double cutoff) {
    const Exclusive use(is_busy_);
    tree_.pruner.cutoff = cutoff;
    tree_.frontier.prune(tree_.pruner);
  }

  nb::object next(double cutoff) {
    const Exclusive use(is_busy_);
    const Node* node = tree_.frontier.next(cutoff);
    return node != nullptr ? nb::object(to_python(*node)) : nb::none();
  }

  void replace(nb::handle successors) {
    const Exclusive use(is_busy_);
    Nodes nodes;
    for (const nb::handle node : successors) {
      nodes.push_back(from_python(node, tree_.direction_count()));
    }
    tree_.frontier.take();
    for (auto& node : nodes) tree_.frontier.follow_with(std::move(node));
  }

  void narrow_root(nb::handle box) {
    const Exclusive use(is_busy_);
    tree_.root().narrow_to(Fields(box.ptr()).box(tree_.direction_count()));
  }

  // Only for the host, while it judges a start: the loop's own local search is then at rest.
  Output<double> descend(
      const nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>& start) {
    if (!std::exchange(may_descend_, false)) throw std::runtime_error("no start is being judged");
    Floats x(start.data(), start.data() + start.size());
    {
      const Exclusive work(is_working_);
      const nb::gil_scoped_release no_gil;
      tree_.incumbents().descend(x);
    }
    may_descend_ = true;
    return to_numpy(x);
  }

  nb::tuple linear_program(nb::handle given) {
    const Exclusive use(is_busy_);
    const auto node = from_python(given, tree_.direction_count());
    const Program& lp = tree_.relaxation().linear_program(node->box, node->focus, INF);
    return nb::make_tuple(to_numpy(lp.cost), to_numpy(lp.lower), to_numpy(lp.upper),
                          to_numpy(lp.entries), to_numpy(lp.row_lower), to_numpy(lp.row_upper),
                          lp.offset);
  }

 private:
  // The host may look at the tree while it is called, but no other thread may while it changes.
  const Tree& at_rest() const {
    if (is_working_) throw std::runtime_error("this object is in use by another call");
    return tree_;
  }

  template <class Call>
  void call_host(Call call) {
    const nb::gil_scoped_acquire gil;
    is_working_ = false;
    const double before = tree_.pruner.best;
    try {
      call();
      read_pruner();
    } catch (...) {
      is_working_ = true, may_descend_ = false;
      throw;
    }
    is_working_ = true, may_descend_ = false;
    has_improved_ = has_improved_ || tree_.pruner.best < before;
  }

  void read_pruner() {
    const Fields host(host_.ptr()), given = host["pruner"];
    Pruner& pruner = tree_.pruner;
    pruner.best = given.number("best"), pruner.cutoff = given.number("cutoff");
    pruner.gap = host.number("gap");
  }

  void judge(const Floats& x, Offer offer) {
    call_host([&] {
      may_descend_ = offer == Offer::START;
      host_.attr("judge")(to_numpy(x), OFFER_NAMES.at(static_cast<int>(offer)));
    });
  }

  // The host raises what is to stop the solve.
  bool look_up() {
    if (watch_.is_look_due() || watch_.elapsed() >= time_limit_) {
      call_host([&] { host_.attr("look_up")(); });
    }
    return false;
  }

  Tree tree_;
  nb::handle host_;  // during `run`
  Stopwatch watch_;
  double time_limit_ = INF;
  bool is_busy_ = false, is_working_ = false, has_improved_ = false, may_descend_ = false;
};

}  // namespace

void bind_loop(nb::module_& module) {
  using Name = const std::string&;
  nb::class_<Loop>(module, "Loop")
      .def(nb::init<nb::handle, nb::handle, Name, Name, Name>())
      .def("run", &Loop::run)
      .def_prop_ro("counts", &Loop::counts)
      .def_prop_ro("floor", &Loop::floor)
      .def_prop_ro("bound", &Loop::bound)
      .def_prop_ro("is_root_hard", &Loop::is_root_hard)
      .def("__len__", &Loop::size)
      .def("__getitem__", &Loop::node)
      .def("add", &Loop::add)
      .def("add_packed", &Loop::add_packed)
      .def("first", &Loop::first)
      .def("drop_first", &Loop::drop_first)
      .def("prune", &Loop::prune)
      .def("next", &Loop::next)
      .def("replace", &Loop::replace)
      .def("narrow_root", &Loop::narrow_root)
      .def("descend", &Loop::descend)
      .def("linear_program", &Loop::linear_program);
}

}  // namespace glmp
