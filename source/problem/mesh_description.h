#pragma once

#include "machine/numbering.h"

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
