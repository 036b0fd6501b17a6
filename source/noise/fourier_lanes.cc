#include "noise/fourier_plan.h"

#include "machine/pack.h"

namespace MicroMacro::internal {
namespace {

// The transforms work on one register of the packs at a time, since a butterfly needs many.
using Value = Complex<Register>;

inline Value operator+(const Value &a, const Value &b)
{
  return {a.real + b.real, a.imaginary + b.imaginary};
}

inline Value operator-(const Value &a, const Value &b)
{
  return {a.real - b.real, a.imaginary - b.imaginary};
}

inline Value operator*(double a, const Value &b)
{
  return {a * b.real, a * b.imaginary};
}

inline Value operator*(const Complex<double> &a, const Value &b)
{
  return {a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real};
}

inline Value times_i(const Value &z)
{
  return {-z.imaginary, z.real};
}

/// One register of one node and the next point of every cell.
struct Sequence {
  Value get(std::size_t cell) const
  {
    return {first[cell * stride].parts[part], first[cell * stride + 1].parts[part]};
  }

  void set(std::size_t cell, const Value &value) const
  {
    first[cell * stride].parts[part] = value.real;
    first[cell * stride + 1].parts[part] = value.imaginary;
  }

  Pack *first;
  std::size_t stride;
  std::size_t part;
};

/// The transform of a[0], …, a[radix − 1], given to store(j, value).
template <typename Store>
[[gnu::always_inline]] inline void butterfly(std::size_t radix, const Complex<double> *roots,
                                             Value *a, Store store)
{
  if (radix == 2) {
    store(0, a[0] + a[1]);
    store(1, a[0] - a[1]);
    return;
  }
  if (radix == 4) {
    store(0, (a[0] + a[2]) + (a[1] + a[3]));
    store(1, (a[0] - a[2]) + times_i(a[1] - a[3]));
    store(2, (a[0] + a[2]) - (a[1] + a[3]));
    store(3, (a[0] - a[2]) - times_i(a[1] - a[3]));
    return;
  }
  // An odd radix: the terms k and −k share their cosines and sines.
  Value total = a[0];
  for (std::size_t k = 1; 2 * k < radix; ++k) {
    const Value difference = a[k] - a[radix - k];
    a[k] = a[k] + a[radix - k];
    a[radix - k] = difference;
    total = total + a[k];
  }
  store(0, total);
  for (std::size_t j = 1; 2 * j < radix; ++j) {
    Value even = a[0] + roots[j].real * a[1];
    Value odd = roots[j].imaginary * a[radix - 1];
    for (std::size_t k = 2; 2 * k < radix; ++k) {
      even = even + roots[j * k % radix].real * a[k];
      odd = odd + roots[j * k % radix].imaginary * a[radix - k];
    }
    store(j, even + times_i(odd));
    store(radix - j, even - times_i(odd));
  }
}

/// Joins transforms of length @p span, @p radix at a time, in place.
template <std::size_t known_radix>
void join_transforms(const FourierPlan &plan, std::size_t any_radix, std::size_t span,
                     const Sequence z)
{
  constexpr std::size_t capacity = known_radix != 0 ? known_radix : FourierPlan::largest_radix;
  const std::size_t radix = known_radix != 0 ? known_radix : any_radix;
  const std::size_t n = plan.n_cells;
  const std::size_t root_stride = n / (span * radix);
  const Complex<double> *twiddles = plan.roots.data();
  Complex<double> roots[capacity] = {};
  for (std::size_t k = 0; k < radix; ++k)
    roots[k] = twiddles[k * (n / radix)];

  Value a[capacity] = {};
  for (std::size_t block = 0; block < n; block += span * radix)
    for (std::size_t j = 0; j < span; ++j) {
      a[0] = z.get(block + j);
      for (std::size_t k = 1; k < radix; ++k)
        a[k] = j == 0 ? z.get(block + k * span)
                      : twiddles[j * k * root_stride] * z.get(block + j + k * span);
      butterfly(radix, roots, a,
                [&](std::size_t k, const Value &value) { z.set(block + j + k * span, value); });
    }
}

void transform(const FourierPlan &plan, const Sequence z)
{
  constexpr decltype(&join_transforms<0>) of_radix[] = {join_transforms<2>, join_transforms<3>,
                                                        join_transforms<4>, join_transforms<5>};
  std::size_t span = 1;
  for (const std::size_t radix : plan.radices) {
    (radix <= 5 ? of_radix[radix - 2] : join_transforms<0>)(plan, radix, span, z);
    span *= radix;
  }
}

void sum_waves(const FourierPlan &plan, double constant, double step, const Lanes *normals,
               Lanes *field)
{
  const double root = __builtin_sqrt(step);
  const Pack *xi = as_packs(normals);
  const std::size_t degree = plan.waves.size();
  for (std::size_t q = 0; q < degree; ++q)
    for (std::size_t part = 0; part < n_registers; ++part) {
      const Sequence z{as_packs(field) + 2 * q, 2 * degree, part};
      const Register level = constant + root * plan.constant_mode * xi[0].parts[part];
      z.set(0, Value{level, level});
      for (std::size_t cell = 1, n = plan.n_cells; cell < n; ++cell)
        z.set(cell, Value{Register{}, Register{}});
      const Pack *pair = xi + 1;
      for (const FourierPlan::Wave &wave : plan.waves[q]) {
        const Value amplitude = root * Value{pair[0].parts[part], pair[1].parts[part]};
        z.set(wave.place, z.get(wave.place) + wave.weight * amplitude);
        z.set(wave.mirror_place,
              z.get(wave.mirror_place) +
                  wave.mirror_weight * Value{amplitude.real, -amplitude.imaginary});
        pair += 2;
      }
      transform(plan, z);
    }
}

} // namespace

template <>
FourierKernel FourierKernel::compiled_for<compiled_set>()
{
  return {internal::sum_waves};
}

} // namespace MicroMacro::internal
