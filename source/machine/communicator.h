#pragma once

#include "machine/archive.h"

#include <mpi.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace MicroMacro::internal {

class Communicator;

/// The ranks that share one mesh.
using Team = std::shared_ptr<const Communicator>;

/// The MPI operations of ensembles and shared meshes, on a private duplicate of a communicator.
///
/// Inside together(), an error on one rank reaches the others in their next operation, so that none
/// is left waiting.
class Communicator {
public:
  /// The communicator of a single rank. It works without MPI.
  static const Team &alone();

  /// If a @p team is given, each rank of @p original stands for its whole team, and all ranks of
  /// that team must make the same calls.
  explicit Communicator(MPI_Comm original, Team team = nullptr);
  Communicator(const Communicator &) = delete;
  Communicator &operator=(const Communicator &) = delete;
  ~Communicator();

  /// The communicator of the ranks that give the same @p colour, in their present order.
  Team split(unsigned colour, Team team = nullptr) const;

  unsigned rank() const { return own_rank; }
  unsigned size() const { return n_ranks; }
  bool is_root() const { return own_rank == 0; }
  MPI_Comm handle() const { return communicator; }

  /// Runs @p work on every rank. If it throws on any, all ranks throw the error of the lowest one.
  void together(const std::function<void()> &work) const;

  /// Runs @p work on the root alone. If it throws, all ranks throw.
  void on_root(const std::function<void()> &work) const;

  /// Throws if another rank has thrown. Call it before any MPI operation that waits for the others.
  void check() const;

  double maximum(double value) const;
  double minimum(double value) const { return -maximum(-value); }
  bool any(bool value) const { return maximum(value ? 1 : 0) > 0; }
  double sum(double value) const;
  /// Replaces each of the @p values by its sum over the ranks.
  void sum(double *values, std::size_t count) const;

  /// Gives every rank the @p item of each rank.
  template <typename Item>
  std::vector<Item> gather_everywhere(const Item &item) const
  {
    std::vector<Item> items;
    for (const std::string &bytes : gather_bytes(to_bytes(item), true))
      from_bytes(bytes, items.emplace_back());
    return items;
  }

  /// Collects the @p bytes of each rank, on the root or @p everywhere.
  std::vector<std::string> gather_bytes(std::string bytes, bool everywhere) const;

  /// Gives every rank the root's @p item.
  template <typename Item>
  void share(Item &item) const
  {
    if (n_ranks == 1)
      return;
    share_bytes([&] { return to_bytes(item); },
                [&](const std::string &bytes) { from_bytes(bytes, item); });
  }

  /// Each other rank calls @p produce, and the root calls @p consume on the results in the order of
  /// the ranks.
  void collect(const std::function<std::string()> &produce,
               const std::function<void(std::string_view)> &consume) const;

  /// How many ranks share this machine.
  unsigned ranks_on_machine() const { return n_ranks_on_machine; }

  /// This rank's share of the cores that it may use.
  unsigned fair_thread_count() const { return n_fair_threads; }

private:
  Communicator() = default;

  void agree_on_errors(const std::exception_ptr &own_error) const;
  void broadcast(std::string &bytes, unsigned from) const;
  void share_bytes(const std::function<std::string()> &produce,
                   const std::function<void(const std::string &)> &consume) const;

  MPI_Comm communicator = MPI_COMM_SELF;
  Team team;
  unsigned own_rank = 0;
  unsigned n_ranks = 1;
  unsigned n_ranks_on_machine = 1;
  unsigned n_fair_threads = 1;
  /// How many calls of together() this rank is inside.
  mutable int depth = 0;
};

} // namespace MicroMacro::internal
