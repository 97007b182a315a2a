#include "binding/conversion.hpp"

namespace glmp {
namespace {

nb::handle handle_of(const std::shared_ptr<void>& owner) {
  return static_cast<PyObject*>(owner.get());
}

template <class T>
T scalar(nb::handle owner, const char* name) {
  T value{};
  if (nb::try_cast(owner.attr(name), value)) return value;
  throw std::invalid_argument(std::string(name) + " has the wrong type");
}

template <class Array, class T>
Array copied(nb::handle owner, const char* name, int count, bool is_flat = true) {
  nb::ndarray<const T, nb::c_contig, nb::device::cpu> given;
  if (!nb::try_cast(owner.attr(name), given) || !given.is_valid() ||
      (is_flat && given.ndim() != 1)) {
    throw std::invalid_argument(std::string(name) +
                                " must be an array of numbers with one dimension");
  }
  require(given.size() <= std::numeric_limits<int>::max() / 16, "an array is too long");
  if (count != NONE) require_length(given, count, name);
  return Array(given.data(), given.data() + given.size());
}

}  // namespace

Fields::Fields(void* python_object)
    : owner_(nb::handle(static_cast<PyObject*>(python_object)).inc_ref().ptr(),
             [](PyObject* held) { nb::handle(held).dec_ref(); }) {}

Fields Fields::operator[](const char* name) const {
  const nb::object part = handle_of(owner_).attr(name);
  return Fields(part.ptr());
}

std::vector<Fields> Fields::items() const {
  std::vector<Fields> items;
  for (const nb::handle item : handle_of(owner_)) items.emplace_back(item.ptr());
  return items;
}

bool Fields::is_none() const { return handle_of(owner_).is_none(); }

std::string Fields::type_name() const {
  return nb::str(handle_of(owner_).type().attr("__name__")).c_str();
}

double Fields::number(const char* name) const { return scalar<double>(handle_of(owner_), name); }

int Fields::index(const char* name, int end, int least) const {
  const int value = scalar<int>(handle_of(owner_), name);
  require_indices({value}, least, end, name);
  return value;
}

bool Fields::flag(const char* name) const { return scalar<bool>(handle_of(owner_), name); }

Floats Fields::floats(const char* name, int count) const {
  return copied<Floats, double>(handle_of(owner_), name, count);
}

Floats Fields::table(const char* name, int count) const {
  return copied<Floats, double>(handle_of(owner_), name, count, false);
}

Bools Fields::bools(const char* name, int count) const {
  return copied<Bools, bool>(handle_of(owner_), name, count);
}

Ints Fields::indices(const char* name, int end, int count, int least) const {
  const auto wide = copied<std::vector<std::int64_t>, std::int64_t>(handle_of(owner_), name, count);
  Ints narrow(wide.size());
  for (int k = 0; k < length(wide); ++k) {
    narrow[k] =
        static_cast<int>(std::clamp<std::int64_t>(wide[k], least - 1, std::max(end, least)));
  }
  require_indices(narrow, least, end, name);
  return narrow;
}

Box Fields::box(int count, const char* lower, const char* upper) const {
  const Floats lowers = floats(lower, count), uppers = floats(upper, length(lowers));
  return box_of(lowers, uppers);
}

Pattern Fields::pattern() const {
  Pattern pattern;
  const nb::object shape = handle_of(owner_).attr("shape");
  require(nb::len(shape) == 2 && nb::try_cast(shape[0], pattern.height) &&
              nb::try_cast(shape[1], pattern.width),
          "a matrix's shape must be two whole numbers");
  pattern.rows = indices("rows", pattern.height);
  pattern.columns = indices("columns", pattern.width);
  pattern.check();
  return pattern;
}

}  // namespace glmp
