// Loading deal.II's libraries takes most of the time of a small run, and the tests make thousands
// of those. Preloaded into the program, this library forks it for each run instead.
//
// A request on the standard input is the number of its words and then those, each ended by a 0: the
// directory, the files for the two outputs, and the command. The answer is a line with the status
// of waitpid().

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

namespace {

using Main = int (*)(int, char **, char **);

Main main_of_program = nullptr;

void redirect(int stream, const std::string &path, int flags)
{
  const int file = open(path.c_str(), flags);
  dup2(file, stream);
  close(file);
}

int run(std::vector<std::string> &words)
{
  constexpr unsigned most_seconds = 1200;
  alarm(most_seconds);
  if (chdir(words[0].c_str()) != 0)
    return EXIT_FAILURE;
  redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
  redirect(STDOUT_FILENO, words[1], O_WRONLY);
  redirect(STDERR_FILENO, words[2], O_WRONLY);
  std::vector<char *> arguments;
  for (auto word = words.begin() + 3; word != words.end(); ++word)
    arguments.push_back(word->data());
  arguments.push_back(nullptr);
  return main_of_program(static_cast<int>(arguments.size() - 1), arguments.data(), environ);
}

int serve(int /*count*/, char ** /*arguments*/, char ** /*environment*/)
{
  unsetenv("LD_PRELOAD");
  for (std::string count; std::getline(std::cin, count, '\0');) {
    std::vector<std::string> words(std::stoul(count));
    for (std::string &word : words)
      std::getline(std::cin, word, '\0');
    const pid_t child = fork();
    if (child == 0)
      return run(words);
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0)
      return EXIT_FAILURE;
    std::cout << status << std::endl;
  }
  return EXIT_SUCCESS;
}

} // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): the name is glibc's.
extern "C" int __libc_start_main(Main main, int count, char **arguments, Main init,
                                 void (*finish)(), void (*finish_loader)(), void *stack_end)
{
  main_of_program = main;
  const auto start =
      reinterpret_cast<decltype(&__libc_start_main)>(dlsym(RTLD_NEXT, "__libc_start_main"));
  return start(serve, count, arguments, init, finish, finish_loader, stack_end);
}
