#pragma once

#include "expression/cubature/patches.h"
#include "machine/numbering.h"
#include "mesh/node_weights.h"

#include <micromacro/space/fields.h>

#include <optional>

namespace MicroMacro::internal {

/// A labelled array of results.h5, stored by rows. Along an axis that is spread over ranks, it has
/// only this rank's entries.
struct Dataset {
  std::string name;
  std::string description;
  /// The name and the length of each axis.
  std::vector<std::pair<std::string, std::size_t>> axes;
  std::vector<double> values;
  /// The entries of a dataset of texts, which has no values.
  std::vector<std::string> texts = {};
  bool is_integer = false;
};

/// This rank's cells, for integrals of a field that is laid out like Fields::density.
class CellPatches : public Patches {
public:
  using Patches::Patches;

  /// The weights that evaluate the field at a point of the unit cube of a @p cell.
  virtual NodeWeights weights_at(std::size_t cell, const Position &unit) const = 0;
  /// The weights that integrate it over the @p cell, in the same order.
  virtual NodeWeights masses_of(std::size_t cell) const = 0;
  /// The box around the nodes of the @p cell.
  virtual std::array<Span, 3> bounds_of(std::size_t cell) const = 0;

  /// The bounding box of the cells of all ranks.
  std::array<Span, 3> extent = {};
};

/// The mesh and the fields on it, as the writers of result files need them.
///
/// For pictures, each cell has a *lattice*: degree + 1 evenly spaced positions along each of its
/// axes, in lexicographic order. The lattice of a triangle or a tetrahedron is its nodes. The
/// functions that end in `_on_lattice` fill an array with one value for each of these.
class MeshDescription {
public:
  virtual ~MeshDescription() = default;

  /// The datasets of the mesh, the velocities and the flux, for the @p means at the output times.
  /// The first of them is a coordinate of the nodes.
  virtual std::vector<Dataset> datasets(const std::vector<const Fields *> &means) const = 0;

  /// What the mesh holds besides its cells, as lines of the form "what: value" for a user to check.
  /// All ranks of the team call this.
  virtual std::vector<std::string> contents() const { return {}; }

  /// The result must not outlive this object.
  virtual std::unique_ptr<CellPatches> patches() const = 0;
  virtual bool has_simplices() const { return false; }
  /// The order in which the cells of all ranks are written.
  virtual Numbering cell_numbers() const = 0;
  /// The material id of a cell. Empty for all cells if the mesh has no materials.
  virtual std::optional<unsigned> material(std::size_t cell) const = 0;
  virtual void coordinate_on_lattice(std::size_t cell, unsigned axis, double *values) const = 0;
  /// Interpolates a @p field that is laid out like Fields::density.
  virtual void field_on_lattice(std::size_t cell, const double *field, double *values) const = 0;
  virtual void flux_on_lattice(std::size_t cell, const Fields &fields, unsigned axis,
                               double *values) const = 0;
};

} // namespace MicroMacro::internal
