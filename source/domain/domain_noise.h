// The noise at the nodes of a mesh of two or three dimensions.
#pragma once

#include "mesh/domain_grid.h"
#include "noise/noise_field.h"
#include "noise/substitutes.h"

namespace MicroMacro::internal {

/// A model whose modes are the same for any degree and partition of this mesh. Only a model that is
/// given by its covariance needs to be replaced for that.
NoisePointer with_fixed_modes(const NoisePointer &model, const DomainGrid &grid);

/// The noise of the @p settings with this @p model, at the nodes.
NoiseField noise_at_nodes(NoiseSettings settings, const NoisePointer &model,
                          const DomainGrid &grid);

/// Throws an InputError if the ranks get different noise at the nodes that they share. That happens
/// if a plug-in makes its modes from the whole list of points that it is given.
void require_one_noise(const NoiseField &noise, const NoiseModel &model, const DomainGrid &grid);

/// The lengths of the sides of the mesh's bounding box.
std::vector<double> sides_of(const DomainGrid &grid);

} // namespace MicroMacro::internal
