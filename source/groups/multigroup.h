#pragma once

#include "groups/group_observer.h"

namespace MicroMacro::internal {

/// A problem with a library, in any dimension. doc/method-groups.md has the formulas.
///
/// Its description is that of its carrier, and takes the fields of one group at a time.
class Multigroup : public Discretization {
public:
  /// The @p problem on the mesh, the velocities and the noise of a @p carrier.
  Multigroup(std::shared_ptr<const Discretization> carrier, const Problem &problem);

  std::unique_ptr<GroupMesh> mesh_for_groups(unsigned /*degree*/) const override { return nullptr; }
  std::unique_ptr<Adjoint> make_adjoint(const BlockedState<double> &state) const override;
  const Discretization &carrier() const override { return *held_carrier; }
  const GroupSpace &space() const override { return group_space; }
  const Observer &observer() const override { return group_observer; }
  const MeshDescription &description() const override { return carrier().description(); }

  const Problem &problem() const override { return given; }
  const NoiseField &noise() const override { return system.noise; }
  std::vector<double> initial_state() const override;

  Stepper<double> make_stepper(double length) const override;
  double longest_automatic_step() const override;
  std::optional<std::string> check_step(double length) const override;

  bool load_depends_on_time() const override;
  const TimedData &timed_data() const override { return timed; }
  double largest_inflow(double time) const override;

  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption) override;
  void set_materials(const GroupSettings &settings) override;
  void set_source(const Coefficient &source, double now) override;
  void search_data(const Span &window, bool is_thorough) override;
  Coefficient weight_in_group(const Coefficient &weight, std::size_t group) const override
  {
    return system.composition.in_group(weight, group);
  }

  EquationSummary summary() const override;
  std::vector<double> fingerprint() const override;
  std::vector<std::string> warnings() const override;

  /// The groups. Steps change their media, and so do the functions that are const here.
  GroupSystem &groups() const { return system; }

private:
  std::vector<double> computed_start() const;
  /// One over the k of a critical start, and otherwise 1.
  double production_scale() const;
  double growth_rate() const;
  void find_features_in_time(const Span &window);
  void find_watched_cells();

  const std::shared_ptr<const Discretization> held_carrier;
  Problem given;
  mutable GroupSystem system{*held_carrier, given};
  GroupSpace group_space{system, given.detectors};
  const GroupObserver group_observer{system, group_space, given};
  /// The features in time of the materials, and of those together with the loads.
  Features of_materials;
  TimedData timed;
  /// These are computed when they are first needed.
  mutable std::vector<double> start;
  mutable std::optional<double> known_growth_rate;
};

/// The discretization of a @p problem on a @p carrier. Without a library, that is the carrier
/// itself.
std::shared_ptr<Discretization> with_groups(std::shared_ptr<Discretization> carrier,
                                            const Problem &problem);

} // namespace MicroMacro::internal
