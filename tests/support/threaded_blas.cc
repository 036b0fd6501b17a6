// Stands in for the thread control of Debian's threaded OpenBLAS, which a test preloads.

namespace {
int n_threads = 4;
} // namespace

extern "C" int openblas_get_num_threads()
{
  return n_threads;
}

extern "C" void openblas_set_num_threads(int count)
{
  n_threads = count;
}
