#pragma once

// Fields to and from a host's vectors: dealii::Vector, and deal.II's PETSc and Trilinos wrappers.

#include <micromacro/base/coefficient.h>
#include <micromacro/base/error.h>

#include <deal.II/base/index_set.h>
#include <deal.II/base/mpi.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector_operation.h>

#include <string>
#include <type_traits>
#include <vector>

namespace MicroMacro {
namespace internal {

template <typename VectorType, typename = void>
inline constexpr bool is_distributed = false;

template <typename VectorType>
inline constexpr bool is_distributed<
    VectorType, decltype(void(std::declval<const VectorType &>().get_mpi_communicator()))> = true;

Coefficient interpolating_coefficient(const dealii::DoFHandler<1> &dofs,
                                      const std::vector<double> &values);

} // namespace internal

/// Copies a vector of Fields into @p vector, which must have its size and no ghost entries.
/// All ranks that share @p vector must call this.
template <typename VectorType>
void copy_field(const std::vector<double> &field, VectorType &vector)
{
  if (vector.size() != field.size())
    throw InputError("copy_field", "the vector has " + std::to_string(vector.size()) +
                                       " entries, and the field " + std::to_string(field.size()));
  for (const auto i : vector.locally_owned_elements())
    vector[i] = field[i];
  vector.compress(dealii::VectorOperation::insert);
}

/// A function of x from a scalar finite-element field on any 1D mesh that covers the solver's.
/// It keeps a copy of the values. All ranks that share @p vector must call this.
template <typename VectorType>
Coefficient field_coefficient(const dealii::DoFHandler<1> &dofs, const VectorType &vector)
{
  std::vector<double> values(vector.size());
  const dealii::IndexSet owned = vector.locally_owned_elements();
  for (const auto i : owned)
    values[i] = vector[i];
  if constexpr (internal::is_distributed<VectorType>) {
    const MPI_Comm communicator = vector.get_mpi_communicator();
    if (dealii::Utilities::MPI::min(owned.n_elements(), communicator) < vector.size())
      dealii::Utilities::MPI::sum(values, communicator, values);
  }
  return internal::interpolating_coefficient(dofs, values);
}

} // namespace MicroMacro
