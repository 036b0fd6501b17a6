#include "machine/communicator.h"

#include "machine/interrupt.h"
#include "machine/resources.h"

#include <micromacro/base/error.h>

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// Splits a transfer of @p size bytes into pieces whose counts fit MPI's int.
template <typename Transfer>
void in_pieces(std::size_t size, Transfer transfer)
{
  constexpr std::size_t piece = 1U << 30U;
  for (std::size_t offset = 0; offset < size; offset += piece)
    transfer(offset, static_cast<int>(std::min(piece, size - offset)));
}

/// The number of cores that this rank may fairly use. A core that n ranks may run on counts 1/n.
unsigned share_of_cores(MPI_Comm machine, int n_ranks_on_machine)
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
  share = std::min(share, std::ceil(core_quota()) / n_ranks_on_machine);
  return std::max(1U, static_cast<unsigned>(share + 1e-9));
}

/// An exception as it travels between ranks.
struct Failure {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(kind, parameter, cause, place);
  }

  std::string kind;
  std::string parameter = {};
  std::string cause = {};
  std::string place = {};
};

Failure failure_of(const std::exception_ptr &thrown)
{
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError &error) {
    return {"input", error.parameter(), error.cause(), error.place()};
  } catch (const Interrupted &) {
    return {"interrupt"};
  } catch (const std::bad_alloc &) {
    return {"run", "", "out of memory"};
  } catch (const std::exception &error) {
    return {"run", "", error.what()};
  } catch (...) {
    return {"run", "", "an unknown error on another rank"};
  }
}

std::exception_ptr exception_of(const Failure &failure)
{
  if (failure.kind == "interrupt")
    return std::make_exception_ptr(Interrupted());
  if (failure.kind == "input")
    return std::make_exception_ptr(InputError(failure.parameter, failure.cause, failure.place));
  return std::make_exception_ptr(RunError(failure.cause));
}

} // namespace

const Team &Communicator::alone()
{
  static const Team one(new Communicator);
  return one;
}

Communicator::Communicator(MPI_Comm original, Team team) : team(std::move(team))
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
  n_ranks_on_machine = static_cast<unsigned>(size);
  n_fair_threads = share_of_cores(machine, size);
  MPI_Comm_free(&machine);
}

Communicator::~Communicator()
{
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended == 0 && communicator != MPI_COMM_SELF)
    MPI_Comm_free(&communicator);
}

Team Communicator::split(unsigned colour, Team of_team) const
{
  check();
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(communicator, static_cast<int>(colour), 0, &part);
  auto made = std::make_shared<const Communicator>(part, std::move(of_team));
  MPI_Comm_free(&part);
  return made;
}

void Communicator::together(const std::function<void()> &work) const
{
  const auto run = [&] { team ? team->together(work) : work(); };
  if (n_ranks == 1)
    return run();
  std::exception_ptr own_error;
  ++depth;
  try {
    run();
  } catch (...) {
    own_error = std::current_exception();
  }
  --depth;
  agree_on_errors(own_error);
}

void Communicator::check() const
{
  if (n_ranks > 1)
    agree_on_errors(nullptr);
}

/// Throws on all ranks if any has an error. The ranks may be at different depths of together(), so
/// a rank that has failed repeats its error until the others have come out as far as it has.
void Communicator::agree_on_errors(const std::exception_ptr &own_error) const
{
  for (std::exception_ptr error = own_error; true;) {
    int least[2] = {static_cast<int>(error ? own_rank : n_ranks), -depth};
    MPI_Allreduce(MPI_IN_PLACE, least, 2, MPI_INT, MPI_MIN, communicator);
    const auto failed = static_cast<unsigned>(least[0]);
    if (failed == n_ranks)
      return;
    std::string bytes = failed == own_rank ? to_bytes(failure_of(error)) : "";
    broadcast(bytes, failed);
    if (Failure failure; failed != own_rank) {
      from_bytes(bytes, failure);
      error = exception_of(failure);
    }
    if (-least[1] == depth)
      std::rethrow_exception(error);
  }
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
  value = team ? team->maximum(value) : value;
  check();
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, communicator);
  return value;
}

double Communicator::sum(double value) const
{
  sum(&value, 1);
  return value;
}

void Communicator::sum(double *values, std::size_t count) const
{
  check();
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, communicator);
}

std::vector<std::string> Communicator::gather_bytes(std::string bytes, bool everywhere) const
{
  std::vector<std::string> parts;
  if (n_ranks == 1) {
    parts.push_back(std::move(bytes));
    return parts;
  }
  if (sum(static_cast<double>(bytes.size())) > INT32_MAX)
    throw RunError("a message between the ranks is past MPI's limit of 2 GB");
  const auto size = static_cast<int>(bytes.size());
  std::vector<int> sizes(n_ranks);
  MPI_Allgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, communicator);
  std::vector<int> offsets(n_ranks + 1);
  std::partial_sum(sizes.begin(), sizes.end(), offsets.begin() + 1);
  std::string all(everywhere || is_root() ? offsets.back() : 0, '\0');
  check();
  if (everywhere)
    MPI_Allgatherv(bytes.data(), size, MPI_BYTE, all.data(), sizes.data(), offsets.data(), MPI_BYTE,
                   communicator);
  else
    MPI_Gatherv(bytes.data(), size, MPI_BYTE, all.data(), sizes.data(), offsets.data(), MPI_BYTE, 0,
                communicator);
  for (unsigned rank = 0; rank < n_ranks && (everywhere || is_root()); ++rank)
    parts.push_back(all.substr(offsets[rank], sizes[rank]));
  return parts;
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
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, 0, communicator);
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
