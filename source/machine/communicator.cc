#include "machine/communicator.h"

#include "machine/interrupt.h"
#include "machine/resources.h"

#include <micromacro/base/error.h>

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace MicroMacro::internal {
namespace {

/// MPI counts are ints.
template <typename Transfer>
void in_pieces(std::size_t size, Transfer transfer)
{
  constexpr std::size_t piece = 1U << 30U;
  for (std::size_t offset = 0; offset < size; offset += piece)
    transfer(offset, static_cast<int>(std::min(piece, size - offset)));
}

/// Each core counts for this rank as one over the number of ranks that may run on it.
unsigned share_of_cores(MPI_Comm machine, int n_neighbours)
{
  cpu_set_t allowed;
  CPU_ZERO(&allowed);
  sched_getaffinity(0, sizeof(allowed), &allowed);
  std::vector<int> users(CPU_SETSIZE);
  for (std::size_t core = 0; core < users.size(); ++core)
    users[core] = CPU_ISSET(core, &allowed) ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, users.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
  double share = 0;
  for (std::size_t core = 0; core < users.size(); ++core)
    if (CPU_ISSET(core, &allowed))
      share += 1. / users[core];
  share = std::min(share, std::ceil(core_quota()) / n_neighbours);
  return std::max(1U, static_cast<unsigned>(share + 1e-9));
}

} // namespace

Communicator::Communicator(MPI_Comm original)
{
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0)
    throw RunError("MPI is not running: create a dealii::Utilities::MPI::MPI_InitFinalize object "
                   "first");
  MPI_Comm_dup(original, &communicator);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(communicator, &rank);
  MPI_Comm_size(communicator, &size);
  own_rank = static_cast<unsigned>(rank);
  n_ranks = static_cast<unsigned>(size);

  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &size);
  n_neighbours = static_cast<unsigned>(size);
  n_fair_threads = share_of_cores(machine, size);
  MPI_Comm_free(&machine);
}

Communicator::~Communicator()
{
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended == 0)
    MPI_Comm_free(&communicator);
}

void Communicator::together(const std::function<void()> &work) const
{
  std::exception_ptr own_error;
  std::string kind;
  std::string parameter;
  std::string cause;
  std::string place;
  try {
    work();
  } catch (const InputError &error) {
    own_error = std::current_exception();
    kind = "input";
    parameter = error.parameter();
    cause = error.cause();
    place = error.place();
  } catch (const Interrupted &) {
    own_error = std::current_exception();
    kind = "interrupt";
  } catch (const std::bad_alloc &) {
    own_error = std::current_exception();
    cause = "out of memory";
  } catch (const std::exception &error) {
    own_error = std::current_exception();
    cause = error.what();
  } catch (...) {
    own_error = std::current_exception();
    cause = "an unknown error on another rank";
  }

  unsigned failed = own_error ? own_rank : n_ranks;
  MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_UNSIGNED, MPI_MIN, communicator);
  if (failed == n_ranks)
    return;
  for (std::string *text : {&kind, &parameter, &cause, &place})
    broadcast(*text, failed);
  if (failed == own_rank)
    std::rethrow_exception(own_error);
  if (kind == "interrupt")
    throw Interrupted();
  if (kind == "input")
    throw InputError(parameter, cause, place);
  throw RunError(cause);
}

void Communicator::on_root(const std::function<void()> &work) const
{
  together([&] {
    if (is_root())
      work();
  });
}

double Communicator::maximum(double value) const
{
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, communicator);
  return value;
}

std::vector<unsigned> Communicator::gather_everywhere(unsigned value) const
{
  std::vector<unsigned> values(n_ranks);
  MPI_Allgather(&value, 1, MPI_UNSIGNED, values.data(), 1, MPI_UNSIGNED, communicator);
  return values;
}

void Communicator::broadcast(std::string &bytes, unsigned from) const
{
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, static_cast<int>(from), communicator);
  bytes.resize(size);
  in_pieces(size, [&](std::size_t offset, int count) {
    MPI_Bcast(&bytes[offset], count, MPI_BYTE, static_cast<int>(from), communicator);
  });
}

void Communicator::share_bytes(const std::function<std::string()> &produce,
                               const std::function<void(const std::string &)> &consume) const
{
  std::string bytes;
  on_root([&] { bytes = produce(); });
  const auto size = static_cast<std::size_t>(maximum(static_cast<double>(bytes.size())));
  together([&] { bytes.resize(size); });
  broadcast(bytes, 0);
  together([&] {
    if (!is_root())
      consume(bytes);
  });
}

void Communicator::collect(const std::function<std::string()> &produce,
                           const std::function<void(std::string_view)> &consume) const
{
  std::string bytes;
  together([&] { bytes = is_root() ? "" : produce(); });
  for (unsigned rank = 1; rank < n_ranks; ++rank) {
    std::uint64_t size = bytes.size();
    MPI_Bcast(&size, 1, MPI_UINT64_T, static_cast<int>(rank), communicator);
    on_root([&] { bytes.resize(size); });
    in_pieces(size, [&](std::size_t offset, int count) {
      if (own_rank == rank)
        MPI_Send(&bytes[offset], count, MPI_BYTE, 0, 0, communicator);
      else if (is_root())
        MPI_Recv(&bytes[offset], count, MPI_BYTE, static_cast<int>(rank), 0, communicator,
                 MPI_STATUS_IGNORE);
    });
    on_root([&] { consume(bytes); });
  }
}

} // namespace MicroMacro::internal
