#pragma once

#include "noise/noise_field.h"
#include "problem/stepper.h"
#include "problem/timed_data.h"

#include <micromacro/base/error.h>
#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// An automatic step of the scheme `implicit` lets a multiplying medium grow by at most the
/// exponential of this.
constexpr double largest_growth_in_step = 0.2;

/// Figures about a discrete equation, for run.json and the program's summary.
struct EquationSummary {
  /// The range of the diffusion coefficient κ, and the least spectral gap γ of the kernels.
  double least_kappa;
  double greatest_kappa;
  double gap;
  std::size_t n_cells;
  std::size_t n_velocities;
  /// The iterations of GMRES in a stage, or the rounds over its groups, on average and at most. NaN
  /// for direct solves.
  double mean_iterations = NAN;
  double most_iterations = NAN;
  /// The number of directions that uncollided particles have of their own.
  std::size_t n_rays = 0;
};

/// The transport equation on a Space: its data, and its steps in time. A host may change the data
/// between steps.
class Equation {
public:
  virtual ~Equation() = default;

  /// The settings, with the present data.
  virtual const Problem &problem() const = 0;
  virtual const NoiseField &noise() const = 0;
  /// The state at t = 0, in the order of the space's layout.
  virtual std::vector<double> initial_state() const = 0;

  /// The step of one length, or for an infinite one the steady solve. It must not outlive this
  /// object.
  virtual Stepper<double> make_stepper(double length) const = 0;
  /// The longest step that the scheme would choose without noise. It may be infinite.
  virtual double longest_automatic_step() const = 0;
  /// Throws an InputError if the scheme cannot take such steps. Returns a warning if that is in
  /// doubt.
  virtual std::optional<std::string> check_step(double length) const = 0;

  virtual bool load_depends_on_time() const = 0;
  virtual const TimedData &timed_data() const = 0;
  /// The largest current that enters through a wall just before @p time.
  virtual double largest_inflow(double time) const = 0;

  /// Changes σ and σₐ. Like the next two functions, it leaves all as it was if it throws.
  virtual void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption) = 0;
  /// Changes the factors and the temperature of the materials.
  virtual void set_materials(const GroupSettings & /*settings*/)
  {
    throw InputError("Groups/Materials", "the problem has no Groups/Library");
  }
  /// Changes the source, and searches it for features at the time @p now only.
  virtual void set_source(const Coefficient &source, double now) = 0;
  /// Searches the sources and inflows for features in time over @p window. With @p is_thorough, it
  /// searches in space and velocity again too.
  virtual void search_data(const Span &window, bool is_thorough) = 0;

  /// The formula that the @p weight of an integral has in one energy group.
  virtual Coefficient weight_in_group(const Coefficient &weight, std::size_t /*group*/) const
  {
    return weight;
  }

  virtual EquationSummary summary() const = 0;
  /// Sums of the data as they were sampled, by which a checkpoint tells two problems apart.
  virtual std::vector<double> fingerprint() const = 0;
  /// Warnings about data and noise that do not suit the mesh.
  virtual std::vector<std::string> warnings() const = 0;
};

/// One term of a fingerprint. The weights make the sum depend on the order and the signs of the
/// values, and no terms cancel, so that rounding changes only its last digits.
inline double weighted_size(std::uint64_t place, double value)
{
  return static_cast<double>(100 + place % 97) * (value < 0 ? -value / 3 : value);
}

inline double weighted_sum(const std::vector<double> &values)
{
  double sum = 0;
  for (std::size_t k = 0; k < values.size(); ++k)
    sum += weighted_size(k, values[k]);
  return sum;
}

} // namespace MicroMacro::internal
