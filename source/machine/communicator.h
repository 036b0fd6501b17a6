#pragma once

#include "machine/archive.h"

#include <mpi.h>

#include <functional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// The few MPI operations that ensembles need, on a private duplicate of a communicator.
/// Where one of them runs out of memory on a rank, it throws on all.
class Communicator {
public:
  explicit Communicator(MPI_Comm original);
  Communicator(const Communicator &) = delete;
  Communicator &operator=(const Communicator &) = delete;
  ~Communicator();

  unsigned rank() const { return own_rank; }
  unsigned size() const { return n_ranks; }
  bool is_root() const { return own_rank == 0; }

  /// Runs @p work on every rank. If it throws on any, all throw the error of the lowest.
  void together(const std::function<void()> &work) const;

  /// Runs @p work on the root alone. If it throws, all ranks throw.
  void on_root(const std::function<void()> &work) const;

  double maximum(double value) const;
  std::vector<unsigned> gather_everywhere(unsigned value) const;

  /// Gives every rank the root's @p item.
  template <typename Item>
  void share(Item &item) const
  {
    if (n_ranks == 1)
      return;
    share_bytes([&] { return to_bytes(item); },
                [&](const std::string &bytes) { from_bytes(bytes, item); });
  }

  /// Has the root @p consume what each other rank can @p produce, in the order of the ranks.
  void collect(const std::function<std::string()> &produce,
               const std::function<void(std::string_view)> &consume) const;

  /// How many ranks share this machine.
  unsigned ranks_on_machine() const { return n_neighbours; }

  /// This rank's share of the cores that it may use.
  unsigned fair_thread_count() const { return n_fair_threads; }

private:
  void broadcast(std::string &bytes, unsigned from) const;
  void share_bytes(const std::function<std::string()> &produce,
                   const std::function<void(const std::string &)> &consume) const;

  MPI_Comm communicator = MPI_COMM_NULL;
  unsigned own_rank = 0;
  unsigned n_ranks = 1;
  unsigned n_neighbours = 1;
  unsigned n_fair_threads = 1;
};

} // namespace MicroMacro::internal
