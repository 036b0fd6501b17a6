#include "problem/state.h"

#include "algebra/dual.h"
#include "algebra/petsc.h"

namespace MicroMacro::internal {
/// Holds Dual numbers, with the interface of a PetscVector.
class DualVector {
public:
  explicit DualVector(std::size_t size) : values(size, Dual(0.)) {}
  Dual *borrow() { return values.data(); }
  void restore() {}

private:
  std::vector<Dual> values;
};

template <typename Scalar>
struct State<Scalar>::Blocks {
  void lend(const std::function<void(const BlockedState<Scalar> &)> &use)
  {
    const auto restore = [](Blocks *lent) {
      for (auto &vector : lent->vectors)
        vector.restore();
    };
    arrays.clear();
    for (auto &vector : vectors)
      arrays.push_back(vector.borrow());
    const std::unique_ptr<Blocks, decltype(restore)> loan(this, restore);
    use({arrays.front(), arrays.data() + 1, arrays.back()});
  }

  /// ρ comes first, then the blocks of g, and then the beams if there are any.
  std::vector<std::conditional_t<std::is_same_v<Scalar, double>, PetscVector, DualVector>> vectors;
  std::vector<Scalar *> arrays;
};

template <typename Scalar>
State<Scalar>::State(const StateLayout &layout) : layout(layout), blocks(std::make_unique<Blocks>())
{
  blocks->vectors.emplace_back(layout.n_nodes);
  for (std::size_t j = 0; j < layout.n_velocities; ++j)
    blocks->vectors.emplace_back(layout.n_points);
  if (layout.n_of_beams > 0)
    blocks->vectors.emplace_back(layout.n_of_beams);
}

template <typename Scalar>
State<Scalar>::~State() = default;

template <typename Scalar>
void State<Scalar>::access(const std::function<void(const BlockedState<Scalar> &)> &use)
{
  blocks->lend(use);
}

template <typename Scalar>
void State<Scalar>::assign(const std::vector<Scalar> &values)
{
  blocks->lend([&](const auto &state) {
    for_each_entry(layout, state, [&](std::size_t k, Scalar &entry) { entry = values[k]; });
  });
}

template <typename Scalar>
std::vector<Scalar> State<Scalar>::values() const
{
  std::vector<Scalar> flat(layout.size());
  blocks->lend([&](const auto &state) {
    for_each_entry(layout, state, [&](std::size_t k, const Scalar &entry) { flat[k] = entry; });
  });
  return flat;
}

template class State<double>;
template class State<Dual>;

} // namespace MicroMacro::internal
