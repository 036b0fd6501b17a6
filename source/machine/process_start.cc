#include "machine/process_start.h"

#include <dlfcn.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

namespace MicroMacro::internal {

namespace {

std::set<std::string> names_in_environment()
{
  std::set<std::string> names;
  for (char **entry = environ; *entry != nullptr; ++entry)
    names.emplace(*entry, std::strcspn(*entry, "="));
  return names;
}

void set_blas_threads(int count)
{
  if (void *set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(set_threads)(count);
}

} // namespace

SingleProcessStart::SingleProcessStart() : names_before(names_in_environment())
{
  for (const char *launcher : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"})
    is_alone = is_alone && names_before.count(launcher) == 0;
  if (!is_alone)
    return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Isolated processes would share one session directory, and delete it under each other.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
}

SingleProcessStart::~SingleProcessStart()
{
  for (const auto &name : names_in_environment())
    if (is_alone && names_before.count(name) == 0)
      unsetenv(name.c_str());
}

OneBlasThread::OneBlasThread()
{
  if (void *get_threads = dlsym(RTLD_DEFAULT, "openblas_get_num_threads"))
    n_threads_before = reinterpret_cast<int (*)()>(get_threads)();
  if (n_threads_before != 1)
    set_blas_threads(1);
}

OneBlasThread::~OneBlasThread()
{
  if (n_threads_before != 1)
    set_blas_threads(n_threads_before);
}

} // namespace MicroMacro::internal
