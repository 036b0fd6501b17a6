#pragma once

#include <stdexcept>
#include <string>

/// Solvers for stochastic linear kinetic equations, from free streaming to diffusion.
namespace MicroMacro {

/// A setting that cannot be used. The program exits with status 2 on it.
class InputError : public std::runtime_error {
public:
  /// @p parameter is a path such as `Model/Scattering`, and @p place a file and line, if known.
  InputError(const std::string &parameter, const std::string &cause, const std::string &place = "");

  /// The path of the parameter at fault. Empty if the fault is in a file as a whole.
  const std::string &parameter() const { return parameter_path; }

  /// What is wrong with the parameter.
  const std::string &cause() const { return cause_text; }

  /// The file and line. Empty if the value came from no file.
  const std::string &place() const { return place_text; }

private:
  std::string parameter_path;
  std::string cause_text;
  std::string place_text;
};

/// A run that failed on valid input, for example by overflow. The program exits with status 1.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A run that was asked to stop. The program exits with status 3.
class Interrupted : public std::exception {
public:
  /// The text "interrupted".
  const char *what() const noexcept override { return "interrupted"; }
};

} // namespace MicroMacro
