#include "mesh/cells/cell_shape.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <iomanip>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The masses and metric terms of a hypercube. In space these are taken in curl form (Kopriva
/// 2006), which keeps Gₖ 1 = 0 on distorted cells.
class HypercubeMetric {
public:
  HypercubeMetric(const ReferenceCell &element, const std::vector<Position> &points)
      : element(element), dim(element.dimension), n(element.degree + 1), size(element.per_cell)
  {
    for (std::size_t k = 0; k < dim; ++k) {
      for (const Position &point : points)
        x[k].push_back(point[k] - points[0][k]);
      for (std::size_t r = 0; r < dim; ++r)
        tangents[r][k] = derivative(x[k], r);
    }
  }

  CellShape shape() const
  {
    CellShape shape;
    for (std::size_t a = 0; a < size; ++a)
      shape.masses.push_back(element.weights[a] * edges_at(a).signed_volume());
    shape.metric.reserve(dim * dim * size);
    for (std::size_t k = 0; k < dim; ++k)
      for (std::size_t r = 0; r < dim; ++r) {
        const Field term = metric_term(r, k);
        const double rounding = 1e-11 * length_of(edges_at(0).face_normal(r));
        for (std::size_t a = 0; a < size; ++a) {
          shape.metric.push_back(element.weights[a] / element.line_weights[index(a, r)] * term[a]);
          shape.is_affine = shape.is_affine && std::abs(term[a] - term[0]) <= rounding;
        }
      }
    return shape;
  }

private:
  using Field = std::vector<double>;

  std::size_t stride(std::size_t r) const { return r == 0 ? 1 : r == 1 ? n : n * n; }
  std::size_t index(std::size_t a, std::size_t r) const { return a / stride(r) % n; }

  Field derivative(const Field &u, std::size_t r) const
  {
    Field result(size);
    const std::size_t step = stride(r);
    for (std::size_t block = 0; block < size; block += n * step)
      for (std::size_t first = block; first < block + step; ++first)
        for (std::size_t i = 0, a = first; i < n; ++i, a += step)
          for (std::size_t j = 0; j < n; ++j)
            result[a] += element.line_derivative(i, j) * (u[first + j * step] - u[a]);
    return result;
  }

  Edges edges_at(std::size_t a) const
  {
    Edges edges;
    for (std::size_t r = 0; r < dim; ++r)
      for (std::size_t k = 0; k < dim; ++k)
        edges.along[r][k] = tangents[r][k][a];
    return edges;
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

  const ReferenceCell &element;
  const std::size_t dim;
  const std::size_t n;
  const std::size_t size;
  std::array<Field, 3> x;
  /// The tangents ∂xₖ/∂ξᵣ, by (r, k).
  std::array<std::array<Field, 3>, 3> tangents;
};

/// A simplex may have either orientation.
CellShape simplex_shape(const ReferenceCell &element, const std::vector<Position> &points)
{
  Edges edges;
  for (std::size_t r = 0; r < element.dimension; ++r)
    edges.along[r] = points[r + 1] - points[0];
  const double share_of_box =
      std::copysign(element.dimension == 2 ? 1. / 2 : 1. / 6, edges.signed_volume());
  CellShape shape;
  for (const double weight : element.weights)
    shape.masses.push_back(weight * share_of_box * edges.signed_volume());
  for (std::size_t k = 0; k < element.dimension; ++k)
    for (std::size_t r = 0; r < element.dimension; ++r)
      shape.metric.push_back(share_of_box * edges.face_normal(r)[k]);
  return shape;
}

void append_normals(const ReferenceCell &element, const CellShape &shape, std::size_t f,
                    std::vector<double> &normals)
{
  for (std::size_t i = 0; i < element.per_face; ++i) {
    const Position normal = weighted_normal(element, shape, f, i);
    normals.insert(normals.end(), normal.begin(), normal.begin() + element.dimension);
  }
}

/// The gain ½ (Iᵀ Nₖ I − Nₖ of the face), where I interpolates to the children and Nₖ holds their
/// normals. With it, Gₖ + Gₖᵀ has the same integral over the face as the fine cells have.
Matrix<double> split_correction(const ReferenceCell &element, const SplitFace &split, std::size_t k)
{
  const std::size_t size = element.per_face;
  Matrix<double> gain(size, size);
  for (std::size_t fine = 0; fine < element.n_face_children() * size; ++fine) {
    const double *row = &element.to_face_children[fine * size];
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = 0; j < size; ++j)
        gain(i, j) += row[i] * split.child_normals[fine * element.dimension + k] * row[j] / 2;
  }
  std::vector<double> row_sums;
  for (std::size_t i = 0; i < size; ++i) {
    gain(i, i) -= split.normals[i * element.dimension + k] / 2;
    row_sums.push_back(std::accumulate(&gain(i, 0), &gain(i, 0) + size, 0.));
  }
  // On a curved face the rows do not sum to 0. A skew matrix mends that, and leaves Gₖ + Gₖᵀ alone.
  for (std::size_t i = 0; i < size; ++i)
    for (std::size_t j = 0; j < size; ++j)
      gain(i, j) += element.face_weights[i] * row_sums[j] - row_sums[i] * element.face_weights[j];
  return gain;
}

/// The hanging nodes lie on the coarse cell's face, so its own children have the fine cells' faces.
SplitFace split_face_of(const ReferenceCell &element, const std::vector<Position> &points,
                        const CellShape &shape, std::size_t f)
{
  SplitFace split;
  split.face = f;
  append_normals(element, shape, f, split.normals);
  for (std::size_t child = 0; child < element.n_face_children(); ++child) {
    std::vector<Position> of_child;
    for (std::size_t a = 0; a < element.per_cell; ++a)
      of_child.push_back(element.position_at(
          points.data(), element.node_of_child(ReferenceCell::corner_on_face(f, child), a)));
    append_normals(element, HypercubeMetric(element, of_child).shape(), f, split.child_normals);
  }
  for (std::size_t k = 0; k < element.dimension; ++k)
    for (const double entry : split_correction(element, split, k).entries)
      split.correction.push_back(entry);
  return split;
}

} // namespace

CellShape shape_of(const ReferenceCell &element, const std::vector<Position> &points,
                   const Position &origin, unsigned split_faces)
{
  CellShape shape = element.is_simplex ? simplex_shape(element, points)
                                       : HypercubeMetric(element, points).shape();
  for (const double mass : shape.masses)
    if (!(mass > 0))
      throw InputError("Mesh", cell_at(origin, element.dimension) + " is inverted or flat");
  for (std::size_t f = 0; f < element.n_faces; ++f)
    if (((split_faces >> f) & 1U) != 0)
      shape.split_faces.push_back(split_face_of(element, points, shape, f));
  return shape;
}

Position weighted_normal(const ReferenceCell &element, const CellShape &shape, std::size_t f,
                         std::size_t i)
{
  const std::size_t dim = element.dimension;
  Position normal{};
  for (std::size_t k = 0; k < dim; ++k)
    if (element.is_simplex) {
      // The normal of face f times its area is −d J ∇λ_f, and the λ sum to 1.
      const double *terms = &shape.metric[k * dim];
      normal[k] = element.dimension * element.face_weights[i] *
                  (f == 0 ? std::accumulate(terms, terms + dim, 0.) : -terms[f - 1]);
    } else {
      normal[k] = (f % 2 == 0 ? -1 : 1) *
                  shape.metric[(k * dim + f / 2) * element.per_cell + element.on_face(f, i)];
    }
  return normal;
}

Position normal_towards(const std::vector<Position> &corners, const Position &towards)
{
  const Position normal = cross(corners[1] - corners[0],
                                corners.size() > 2 ? corners[2] - corners[0] : Position{0, 0, 1});
  return std::copysign(1 / length_of(normal), dot(normal, towards - corners[0])) * normal;
}

std::string position_text(const Position &at, unsigned dimension)
{
  // Map coordinates have seven digits before the point.
  const int digits = length_of(at) > 1e3 ? 10 : 6;
  std::vector<std::string> coordinates;
  for (std::size_t k = 0; k < dimension; ++k)
    coordinates.push_back(concat(std::setprecision(digits), at[k]));
  return "(" + join(coordinates, ", ") + ")";
}

std::string cell_at(const Position &at, unsigned dimension)
{
  return "the cell at " + position_text(at, dimension);
}

} // namespace MicroMacro::internal
