// The yardstick for a trivial run: a program that loads deal.II, and does not even start MPI.

#include <deal.II/base/utilities.h>

int main()
{
  return dealii::Utilities::dealii_version_string().empty() ? 1 : 0;
}
