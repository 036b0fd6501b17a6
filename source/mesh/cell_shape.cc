// Computes the masses, weak derivatives and normals of a cell.
//
// With the metric terms c = J ∂ξ/∂x and the derivative D on the unit cell, Gₖ = Σ w (c D + D c)/2.
// In this split form Gₖ + Gₖᵀ has entries on the faces alone, and so the energy cannot grow. On
// hexahedra c is taken in curl form (Kopriva 2006), which keeps Gₖ 1 = 0.

#include "mesh/domain_grid.h"

#include "base/text.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {

namespace {

using Field = std::vector<double>;

class ShapeBuilder {
public:
  ShapeBuilder(const DomainGrid &grid, std::size_t cell)
      : grid(grid), dim(grid.dimension), n(grid.degree + 1), size(grid.per_cell),
        origin(grid.points[cell * size]), d(n * n)
  {
    const auto &at = grid.unit_nodes;
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j) {
        if (i == j)
          continue;
        double entry = 1 / (at[j] - at[i]);
        for (std::size_t k = 0; k < n; ++k)
          entry *= k == i || k == j ? 1 : (at[i] - at[k]) / (at[j] - at[k]);
        d[i * n + j] = entry;
        d[i * n + i] -= entry;
      }
    for (std::size_t k = 0; k < dim; ++k) {
      for (std::size_t a = 0; a < size; ++a)
        x[k].push_back(grid.points[cell * size + a][k] - origin[k]);
      for (std::size_t r = 0; r < dim; ++r)
        tangents[r][k] = derivative(x[k], r);
    }
    for (std::size_t r = 0; r < dim; ++r)
      for (std::size_t k = 0; k < dim; ++k)
        metric[r][k] = metric_term(r, k);
  }

  CellShape build() const
  {
    CellShape shape;
    for (std::size_t a = 0; a < size; ++a) {
      if (!(jacobian(a) > 0))
        throw InputError("Mesh", concat("the cell at (", origin[0], ", ", origin[1],
                                        dim > 2 ? concat(", ", origin[2]) : "", ") is inverted"));
      shape.masses.push_back(weight(a) * jacobian(a));
    }
    for (std::size_t k = 0; k < dim; ++k)
      for (std::size_t a = 0; a < size; ++a)
        for (std::size_t r = 0; r < dim; ++r)
          for (std::size_t i = 0; i < n; ++i)
            shape.gradient.push_back(weight(a) * (metric[r][k][a] + metric[r][k][along(a, r, i)]) /
                                     2 * d[index(a, r) * n + i]);
    for (std::size_t f = 0; f < grid.n_faces; ++f)
      for (std::size_t i = 0; i < grid.per_face; ++i)
        for (std::size_t k = 0, a = grid.on_face(f, i); k < dim; ++k)
          shape.normals.push_back((f % 2 == 0 ? -1 : 1) * weight(a) / grid.unit_weights[0] *
                                  metric[f / 2][k][a]);
    return shape;
  }

private:
  std::size_t stride(std::size_t r) const { return r == 0 ? 1 : r == 1 ? n : n * n; }
  std::size_t index(std::size_t a, std::size_t r) const { return a / stride(r) % n; }
  std::size_t along(std::size_t a, std::size_t r, std::size_t i) const
  {
    return a + (i - index(a, r)) * stride(r);
  }

  double weight(std::size_t a) const
  {
    double product = 1;
    for (std::size_t r = 0; r < dim; ++r)
      product *= grid.unit_weights[index(a, r)];
    return product;
  }

  Field derivative(const Field &u, std::size_t r) const
  {
    Field result(size);
    for (std::size_t a = 0; a < size; ++a)
      for (std::size_t i = 0; i < n; ++i)
        result[a] += d[index(a, r) * n + i] * (u[along(a, r, i)] - u[a]);
    return result;
  }

  double jacobian(std::size_t a) const
  {
    const auto t = [&](std::size_t r, std::size_t k) { return tangents[r][k % dim][a]; };
    if (dim == 2)
      return t(0, 0) * t(1, 1) - t(0, 1) * t(1, 0);
    double sum = 0;
    for (std::size_t k = 0; k < 3; ++k)
      sum += t(0, k) * (t(1, k + 1) * t(2, k + 2) - t(1, k + 2) * t(2, k + 1));
    return sum;
  }

  Field metric_term(std::size_t r, std::size_t k) const
  {
    Field term(size);
    if (dim == 2) {
      for (std::size_t a = 0; a < size; ++a)
        term[a] = (r == k ? 1 : -1) * tangents[1 - r][1 - k][a];
      return term;
    }
    const std::size_t l = (k + 1) % 3;
    const std::size_t m = (k + 2) % 3;
    for (const std::size_t turn : {1, 2}) {
      const std::size_t s = (r + turn) % 3;
      const std::size_t t = (r + 3 - turn) % 3;
      Field potential(size);
      for (std::size_t a = 0; a < size; ++a)
        potential[a] = (x[l][a] * tangents[t][m][a] - x[m][a] * tangents[t][l][a]) / 2;
      const Field part = derivative(potential, s);
      for (std::size_t a = 0; a < size; ++a)
        term[a] += turn == 1 ? part[a] : -part[a];
    }
    return term;
  }

  const DomainGrid &grid;
  const std::size_t dim;
  const std::size_t n;
  const std::size_t size;
  const Position origin;
  std::vector<double> d;
  std::array<Field, 3> x;
  /// The tangents ∂xₖ/∂ξᵣ and the metric terms, by (r, k).
  std::array<std::array<Field, 3>, 3> tangents;
  std::array<std::array<Field, 3>, 3> metric;
};

} // namespace

CellShape shape_of(const DomainGrid &grid, std::size_t cell)
{
  return ShapeBuilder(grid, cell).build();
}

} // namespace MicroMacro::internal
