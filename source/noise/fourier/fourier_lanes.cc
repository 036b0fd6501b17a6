#include "noise/fourier/fourier_plan.h"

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

/// The complex sequence that one transform works on. Its entry for a cell holds the noise at one
/// node as the real part, and at the next point as the imaginary part.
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

template <typename Store>
[[gnu::always_inline]] inline void transform_four(const Value &a, const Value &b, const Value &c,
                                                  const Value &d, Store store)
{
  store(0, (a + c) + (b + d));
  store(1, (a - c) + times_i(b - d));
  store(2, (a + c) - (b + d));
  store(3, (a - c) - times_i(b - d));
}

/// The discrete Fourier transform of a[0], …, a[radix − 1]. Each result goes to store(j, value).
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
    transform_four(a[0], a[1], a[2], a[3], store);
    return;
  }
  if (radix == 8) {
    const Value odd[] = {a[1] - a[5], a[3] - a[7]};
    transform_four(a[0] + a[4], a[1] + a[5], a[2] + a[6], a[3] + a[7],
                   [&](std::size_t k, const Value &value) { store(2 * k, value); });
    transform_four(a[0] - a[4], roots[1].real * (odd[0] + times_i(odd[0])), times_i(a[2] - a[6]),
                   roots[1].real * (times_i(odd[1]) - odd[1]),
                   [&](std::size_t k, const Value &value) { store(2 * k + 1, value); });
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

/// Runs all butterflies of a pass. take(entry, k) gives input k of a butterfly, and is called for
/// the entries in their order.
template <std::size_t known_radix, typename Take>
void butterflies(const FourierPlan::Pass &pass, const Sequence z, Take take)
{
  constexpr std::size_t capacity = known_radix != 0 ? known_radix : FourierPlan::largest_radix;
  const std::size_t radix = known_radix != 0 ? known_radix : pass.radix;
  Complex<double> roots[capacity] = {};
  for (std::size_t k = 0; k < radix; ++k)
    roots[k] = pass.roots[k];
  const std::uint32_t *cells = pass.cells.data();

  Value a[capacity] = {};
  for (std::size_t first = 0, n = pass.cells.size(); first < n; first += radix) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < radix; ++k)
      a[k] = take(first + k, k);
    butterfly(radix, roots, a,
              [&](std::size_t k, const Value &value) { z.set(cells[first + k], value); });
  }
}

template <typename Take>
void run_pass(const FourierPlan::Pass &pass, const Sequence &z, Take take)
{
  switch (pass.radix) {
  case 2:
    return butterflies<2>(pass, z, take);
  case 3:
    return butterflies<3>(pass, z, take);
  case 4:
    return butterflies<4>(pass, z, take);
  case 5:
    return butterflies<5>(pass, z, take);
  case 8:
    return butterflies<8>(pass, z, take);
  default:
    return butterflies<0>(pass, z, take);
  }
}

/// The first pass sums each of its inputs from the waves, so that the spectrum is never stored.
void run_first_pass(const FourierPlan::Pass &pass, const Sequence z, const FourierPlan::Wave *wave,
                    const Pack *normals, double constant, double root)
{
  run_pass(pass, z, [=](std::size_t entry, std::size_t k) mutable {
    Value sum{};
    for (; wave->entry == entry; ++wave)
      sum = sum + wave->weight * Value{normals[wave->modes.real].parts[z.part],
                                       normals[wave->modes.imaginary].parts[z.part]};
    const double level = k == 0 && entry == 0 ? constant : 0;
    return Value{root * sum.real + level, root * sum.imaginary + level};
  });
}

void run_later_pass(const FourierPlan::Pass &pass, const Sequence z)
{
  const std::uint32_t *cells = pass.cells.data();
  const Complex<double> *twiddles = pass.twiddles.data();
  if (pass.twiddles.empty())
    run_pass(pass, z, [=](std::size_t entry, std::size_t /*k*/) { return z.get(cells[entry]); });
  else
    run_pass(pass, z, [=](std::size_t entry, std::size_t k) {
      return k == 0 ? z.get(cells[entry]) : twiddles[entry] * z.get(cells[entry]);
    });
}

void sum_waves(const FourierPlan &plan, double constant, double step, const Lanes *normals,
               Lanes *field)
{
  const std::size_t degree = plan.waves.size();
  for (std::size_t q = 0; q < degree; ++q)
    for (std::size_t part = 0; part < n_registers; ++part) {
      const Sequence z{as_packs(field) + 2 * q, 2 * degree, part};
      run_first_pass(plan.passes[0], z, plan.waves[q].data(), as_packs(normals), constant,
                     __builtin_sqrt(step));
      for (std::size_t k = 1; k < plan.passes.size(); ++k)
        run_later_pass(plan.passes[k], z);
    }
}

} // namespace

template <>
FourierKernel FourierKernel::compiled_for<compiled_set>()
{
  return {internal::sum_waves};
}

} // namespace MicroMacro::internal
