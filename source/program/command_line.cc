#include "program/command_line.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <boost/program_options.hpp>

namespace MicroMacro::internal {
namespace {

namespace po = boost::program_options;

po::options_description documented_options()
{
  po::options_description options("Options", 100);
  auto add = options.add_options();
  add("set", po::value<std::vector<std::string>>()->value_name("\"PATH=VALUE\""),
      "override a parameter, as in --set \"Model/Epsilon=1e-3\"; may be repeated");
  add("output", po::value<std::string>()->value_name("DIR"), "override Output/Directory");
  add("tolerance", po::value<std::string>()->value_name("E"),
      "override Accuracy/Tolerance: choose mesh, degree, velocities and steps for this relative "
      "error");
  add("threads", po::value<std::string>()->value_name("N"),
      "threads on each rank; by default its share of the cores");
  add("resume", "go on from the checkpoint in the output directory, or extend its run");
  add("check", "validate, print the step, the step count and the memory needed, and stop");
  add("quiet", "print only warnings and errors");
  add("print-parameters", "print all parameters as a .prm file, with the values and plug-ins of "
                          "FILE and --set if they are given");
  add("print-reference", "print the parameter reference in Markdown");
  add("help,h", "print this text");
  add("version", "print the version");
  return options;
}

po::variables_map parse_options(const std::vector<std::string> &arguments)
{
  auto options = documented_options();
  std::vector<std::string> names;
  for (const auto &option : options.options())
    names.push_back("--" + option->long_name());
  options.add_options()("file", po::value<std::vector<std::string>>());
  po::variables_map values;
  try {
    // Abbreviations are refused, since one that works today would break when an option is added.
    po::store(
        po::command_line_parser(arguments)
            .options(options)
            .positional(po::positional_options_description().add("file", -1))
            .style(po::command_line_style::default_style & ~po::command_line_style::allow_guessing)
            .run(),
        values);
  } catch (const po::unknown_option &error) {
    throw InputError("", error.what() + suggestion(error.get_option_name(), names));
  } catch (const po::error &error) {
    throw InputError("", std::string(error.what()) + "; see --help");
  }
  return values;
}

unsigned parse_threads(const std::string &text)
{
  if (!is_digits(text) || text.size() > 9)
    throw InputError("--threads",
                     concat(in_quotes(text), " is not a whole number from 1 to ", limits::threads));
  const auto count = std::stoul(text);
  limits::require_range("--threads", count, 1, limits::threads);
  return static_cast<unsigned>(count);
}

} // namespace

CommandLine parse_command_line(const std::vector<std::string> &arguments)
{
  using Action = CommandLine::Action;
  using Texts = std::vector<std::string>;
  const auto values = parse_options(arguments);
  const auto has = [&](const char *name) { return values.count(name) != 0; };

  CommandLine command;
  for (const auto &[name, action] : {std::pair{"check", Action::check},
                                     {"print-parameters", Action::print_parameters},
                                     {"print-reference", Action::print_reference},
                                     {"version", Action::version},
                                     {"help", Action::help}})
    if (has(name))
      command.action = action;
  const Texts files = has("file") ? values["file"].as<Texts>() : Texts();
  if (files.size() > 1)
    throw InputError("", "one parameter file is expected, but " + in_quotes(files[1]) +
                             " is a second; put quotes around arguments with spaces");
  if (!files.empty())
    command.file = files[0];
  if (command.file.empty() && (command.action == Action::run || command.action == Action::check))
    throw InputError("", "no parameter file is given; see --help");
  if (has("set"))
    command.settings = values["set"].as<Texts>();
  if (has("tolerance"))
    command.settings.push_back("Accuracy/Tolerance=" + values["tolerance"].as<std::string>());
  if (has("output"))
    command.settings.push_back("Output/Directory=" + values["output"].as<std::string>());
  if (has("threads"))
    command.threads = parse_threads(values["threads"].as<std::string>());
  command.resume = has("resume");
  command.quiet = has("quiet");
  return command;
}

std::string help_text()
{
  return concat("Usage: micromacro FILE [options]\n"
                "       mpirun -np N micromacro FILE [options]\n\n"
                "Solves a stochastic linear kinetic equation, from free streaming to diffusion.\n"
                "FILE is a deal.II parameter file: .json, .xml, or else .prm.\n\n",
                documented_options(),
                "\nExit status: 0 done, 1 the run failed or missed its tolerance, 2 bad input, 3 "
                "interrupted with a "
                "checkpoint.\n");
}

} // namespace MicroMacro::internal
