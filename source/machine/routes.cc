#include "machine/routes.h"

namespace MicroMacro::internal {

Routes::Routes(const Communicator &ranks, const std::vector<unsigned> &destinations)
{
  if (ranks.size() == 1)
    return;
  this->ranks = &ranks;
  order = ascending_order(destinations);
  std::vector<int> to(ranks.size());
  std::vector<int> from(ranks.size());
  for (const unsigned rank : destinations)
    ++to[rank];
  ranks.check();
  MPI_Alltoall(to.data(), 1, MPI_INT, from.data(), 1, MPI_INT, ranks.handle());
  for (int rank = 0; rank < static_cast<int>(ranks.size()); ++rank) {
    if (to[rank] > 0)
      outgoing.push_back({rank, to[rank]});
    if (from[rank] > 0)
      incoming.push_back({rank, from[rank]});
    n_arrivals += from[rank];
  }
}

void Routes::transfer(const std::vector<Message> &sent, const void *from,
                      const std::vector<Message> &received, void *to, std::size_t item_size) const
{
  std::vector<MPI_Request> requests(sent.size() + received.size());
  ranks->check();
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Request *request = requests.data();
  auto *target = static_cast<char *>(to);
  for (const auto &[rank, count] : received) {
    MPI_Irecv(target, count, item, rank, 0, ranks->handle(), request++);
    target += count * item_size;
  }
  const auto *source = static_cast<const char *>(from);
  for (const auto &[rank, count] : sent) {
    MPI_Isend(source, count, item, rank, 0, ranks->handle(), request++);
    source += count * item_size;
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  MPI_Type_free(&item);
}

} // namespace MicroMacro::internal
