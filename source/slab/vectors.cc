#include <micromacro/space/vectors.h>

#include "base/text.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

#include <algorithm>
#include <map>

namespace MicroMacro::internal {
namespace {

/// A copy of a field that needs neither its mesh nor its DoFHandler.
struct PiecewiseField {
  struct Piece {
    double left;
    std::vector<double> values;
  };

  double operator()(double x) const
  {
    // The last piece also takes what rounding puts beyond its end.
    const auto found =
        std::prev(pieces.end())->first < x ? std::prev(pieces.end()) : pieces.lower_bound(x);
    const auto &[right, piece] = *found;
    const dealii::Point<1> unit_point((x - piece.left) / (right - piece.left));
    if (!(std::abs(unit_point[0] - 0.5) <= 0.5 + 1e-9))
      throw InputError("field_coefficient", concat("the field's mesh does not cover x = ", x));
    double value = 0;
    for (unsigned i = 0; i < piece.values.size(); ++i)
      value += piece.values[i] * element->shape_value(i, unit_point);
    return value;
  }

  std::unique_ptr<dealii::FiniteElement<1>> element;
  /// The cells, by their right ends.
  std::map<double, Piece> pieces;
};

} // namespace

Coefficient interpolating_coefficient(const dealii::DoFHandler<1> &dofs,
                                      const std::vector<double> &values)
{
  if (values.empty() || values.size() != dofs.n_dofs())
    throw InputError("field_coefficient", concat("the vector has ", values.size(),
                                                 " entries, and the DoFHandler ", dofs.n_dofs()));
  if (dofs.get_fe_collection().size() != 1 || dofs.get_fe().n_components() != 1)
    throw InputError("field_coefficient", "the field must have one scalar finite element");

  auto field = std::make_shared<PiecewiseField>();
  field->element = dofs.get_fe().clone();
  std::vector<dealii::types::global_dof_index> indices(field->element->n_dofs_per_cell());
  for (const auto &cell : dofs.active_cell_iterators()) {
    auto &piece = field->pieces[cell->vertex(1)[0]];
    piece.left = cell->vertex(0)[0];
    cell->get_dof_indices(indices);
    for (const auto index : indices)
      piece.values.push_back(values[index]);
  }
  std::vector<double> ends;
  for (const auto &piece : field->pieces)
    ends.push_back(piece.first);
  return Coefficient([field](double x, double, double) { return (*field)(x); }, Coefficient::on_x)
      .with_breaks_in_x(ends);
}

} // namespace MicroMacro::internal
