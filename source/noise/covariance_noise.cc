#include <micromacro/noise/noise_model.h>

#include "algebra/eigenvalues.h"
#include "base/limits.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "machine/resources.h"
#include "noise/substitutes.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro {
namespace {

using internal::concat;
using internal::Matrix;
using internal::Position;
using Covariance = std::function<double(const Position &, const Position &)>;

Covariance read_covariance(const ParameterSection &section)
{
  const auto &scope = internal::SectionScope::of(section);
  if (scope.dimension == 1)
    return [function = section.expression("Function", {"x", "y"})](
               const Position &a, const Position &b) { return function(a[0], b[0]); };
  const internal::Variables variables = {{"x1", 0}, {"y1", 1}, {"z1", 2}, {"x2", 3},
                                         {"y2", 4}, {"z2", 5}, {"r", 6}};
  return [function = scope.parse(section.path("Function"), section.text("Function"), variables)](
             const Position &a, const Position &b) {
    return function(
        {a[0], a[1], a[2], b[0], b[1], b[2], std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2])});
  };
}

class CovarianceNoise : public NoiseModel, public internal::GivenByCovariance {
public:
  static void declare_parameters(const ParameterSection &section)
  {
    section.declare("Function", "1",
                    "C, symmetric and positive semi-definite: in x and y for a slab, and otherwise "
                    "in x1, y1, z1, x2, y2, z2 and their distance r.");
  }

  explicit CovarianceNoise(Covariance covariance) : covariance(std::move(covariance)) {}

  explicit CovarianceNoise(const ParameterSection &section) : covariance(read_covariance(section))
  {
  }

  std::vector<std::vector<double>> modes(const std::vector<double> &x,
                                         double /*length*/) const override
  {
    if (x.size() > internal::limits::covariance_points)
      throw InputError("Mesh/Cells", concat("the noise model covariance needs ", x.size(),
                                            " points, past its "
                                            "limit of ",
                                            internal::limits::covariance_points,
                                            "; use fewer cells, or the model fourier or modes"));
    internal::require_memory("Mesh/Cells", 32. * static_cast<double>(x.size() * x.size()),
                             "use fewer cells");
    // The covariance is checked on a few points first. They show most faults at once, where all
    // points could take a minute.
    std::vector<double> few;
    for (std::size_t i = 0; i < x.size(); i += 1 + x.size() / 200)
      few.push_back(x[i]);
    checked_eigensystem(few);

    const auto system = checked_eigensystem(x);
    std::vector<std::vector<double>> values;
    for (std::size_t k = x.size(); k-- > 0 && system.values[k] > 1e-14 * system.values.back();)
      values.push_back(scaled_mode(system.vectors.block(k, 1, 0, x.size()).entries,
                                   std::sqrt(system.values[k])));
    return values;
  }

  double covariance_at(const Position &a, const Position &b) const override
  {
    return covariance(a, b);
  }

  std::string parameter_at_fault() const override { return "Noise/Covariance/Function"; }

private:
  /// Scales an eigenvector to the given norm. Its sign is arbitrary, so it is chosen to make the
  /// first large entry positive.
  static std::vector<double> scaled_mode(std::vector<double> unit_vector, double norm)
  {
    const double large = 0.5 / std::sqrt(static_cast<double>(unit_vector.size()));
    const double factor =
        std::copysign(norm, *std::find_if(unit_vector.begin(), unit_vector.end(),
                                          [&](double entry) { return std::abs(entry) > large; }));
    for (double &entry : unit_vector)
      entry *= factor;
    return unit_vector;
  }

  internal::Eigensystem checked_eigensystem(const std::vector<double> &x) const
  {
    Matrix<double> matrix(x.size(), x.size());
    const auto entry = [&](std::size_t i, std::size_t j) {
      return concat("C(", x[i], ", ", x[j], ") = ", matrix(i, j));
    };
    double largest = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
      for (std::size_t j = 0; j < x.size(); ++j) {
        matrix(i, j) = covariance({x[i]}, {x[j]});
        if (!std::isfinite(matrix(i, j)))
          throw InputError(parameter_at_fault(), "the covariance is not finite: " + entry(i, j));
        largest = std::max(largest, std::abs(matrix(i, j)));
      }
    for (std::size_t i = 0; i < x.size(); ++i)
      for (std::size_t j = 0; j < i; ++j)
        if (std::abs(matrix(i, j) - matrix(j, i)) > 1e-12 * largest)
          throw InputError(parameter_at_fault(), "the covariance is not symmetric: " + entry(i, j) +
                                                     " but " + entry(j, i));
    auto system = internal::symmetric_eigensystem(matrix);
    if (system.values.front() < -1e-11 * std::abs(system.values.back()))
      throw InputError(parameter_at_fault(),
                       concat("the covariance is not positive semi-definite: on the mesh its "
                              "eigenvalues run from ",
                              system.values.front(), " to ", system.values.back()));
    return system;
  }

  Covariance covariance;
};

MICROMACRO_REGISTER_NOISE_MODEL(CovarianceNoise, "covariance",
                                "the Karhunen-Loeve modes of C(x,y).");

} // namespace

std::shared_ptr<const NoiseModel> covariance_noise(std::function<double(double, double)> covariance)
{
  return covariance_noise_in_space(
      [covariance = std::move(covariance)](const Position &a, const Position &b) {
        return covariance(a[0], b[0]);
      });
}

std::shared_ptr<const NoiseModel> covariance_noise_in_space(Covariance covariance)
{
  return std::make_shared<CovarianceNoise>(std::move(covariance));
}

} // namespace MicroMacro
