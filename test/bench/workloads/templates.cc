// Work for the C++ front end: visitors of two variants, ranges, tuples and format strings.
#include <algorithm>
#include <format>
#include <map>
#include <ranges>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

template <int Kind> struct Shape {
  int size;
};

template <int... Kinds> auto anyOf(std::integer_sequence<int, Kinds...>) -> std::variant<Shape<Kinds>...>;
using AnyShape = decltype(anyOf(std::make_integer_sequence<int, 14>()));

int collide(const AnyShape &first, const AnyShape &second) {
  return std::visit([]<int A, int B>(Shape<A> a, Shape<B> b) { return a.size * A - b.size * B; }, first, second);
}

template <int Kind> int sumOfLarge(const std::vector<Shape<Kind>> &shapes) {
  int sum = 0;
  auto isLarge = [](int size) { return size > Kind; };
  for (int size : shapes | std::views::transform(&Shape<Kind>::size) | std::views::filter(isLarge) | std::views::take(9))
    sum += size;
  return sum;
}

template <int... Kinds> using Shelves = std::tuple<std::vector<Shape<Kinds>>...>;

int sumOfAll(const Shelves<0, 1, 2, 3, 4, 5, 6, 7> &shelves) {
  return std::apply([](const auto &...shapes) { return (sumOfLarge(shapes) + ...); }, shelves);
}

std::string describe(std::map<std::string, std::vector<double>> &series, const std::string &name) {
  auto &values = series[name];
  std::ranges::sort(values);
  return std::format("{:>12}: {} values from {:.3f}", name, values.size(), values.front());
}
