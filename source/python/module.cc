// The extension module micromacro._core. The package's Python code prepares the input for it, and
// turns its arrays into datasets.

#include "base/text.h"
#include "driver/file_run.h"
#include "driver/host/host_session.h"
#include "input/section_scope.h"
#include "materials/parameters.h"
#include "python/mpi_lifetime.h"
#include "python/runtime.h"

#include <micromacro/base/version.h>

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace MicroMacro::internal::python {

namespace py = pybind11;

namespace {

/// The C++ side of a micromacro._input.Input. It borrows that object's functions, which must
/// outlive all that is made from it.
struct Input {
  explicit Input(const py::object &given)
      : file(given.attr("file").cast<std::string>()),
        files(given.attr("files").cast<decltype(files)>())
  {
    using Texts = std::vector<std::string>;
    for (auto &[names, values] : given.attr("values").cast<std::vector<std::pair<Texts, Texts>>>())
      assignments.push_back({names, values, "", ""});
    for (const auto &[name, function] : given.attr("functions").cast<py::dict>())
      functions[name.cast<std::string>()] = wrap(function);
  }

  ParameterTable table() const
  {
    auto all = file.empty() ? std::vector<Assignment>() : read_assignments(file);
    all.insert(all.end(), assignments.begin(), assignments.end());
    ParameterTable made = make_parameter_table(all);
    made.supply(functions, files);
    return made;
  }

  std::string file;
  std::vector<Assignment> assignments;
  decltype(Symbols::functions) functions;
  std::map<std::string, std::string> files;

private:
  /// Wraps a micromacro._functions.Function.
  static std::shared_ptr<const ExternalFunction> wrap(py::handle function)
  {
    const auto count = function.attr("n_arguments").cast<std::size_t>();
    const py::handle evaluate = function.attr("evaluate");
    const auto call = [=](const double *arguments) {
      double value = 0;
      if (!call_back([&] {
            const py::tuple packed(count);
            for (std::size_t k = 0; k < count; ++k)
              packed[k] = arguments[k];
            value = evaluate(*packed).cast<double>();
          }))
        throw RunError("a Python function raised an exception");
      return value;
    };
    return std::make_shared<ExternalFunction>(
        ExternalFunction{count, call, function.attr("is_unnamed").cast<bool>(),
                         function.attr("optional_names").cast<std::set<std::string>>()});
  }
};

std::vector<Dataset> gathered(std::vector<Dataset> parts, const Discretization &discretization)
{
  for (Dataset &part : parts)
    part = WholeDataset(part, discretization).gathered();
  return parts;
}

/// A tuple for each dataset: its name, axes, values, description and coordinates.
py::list as_arrays(const std::vector<Dataset> &datasets)
{
  py::list arrays;
  for (const Dataset &dataset : datasets) {
    std::vector<std::string> axes;
    std::vector<std::size_t> shape;
    for (const auto &[name, length] : dataset.axes) {
      axes.push_back(name);
      shape.push_back(length);
    }
    py::object values;
    if (dataset.texts.empty()) {
      values = py::array_t<double>(shape, dataset.values.data());
      if (dataset.is_integer)
        values = values.attr("astype")("int64");
    } else {
      py::list texts;
      for (const auto &text : dataset.texts)
        texts.append(py::bytes(text).attr("decode")("utf-8", "surrogateescape"));
      values = py::module_::import("numpy").attr("array")(texts, "object").attr("reshape")(shape);
    }
    arrays.append(py::make_tuple(dataset.name, axes, values, dataset.description,
                                 coordinates_of(dataset, datasets)));
  }
  return arrays;
}

/// Runs an ensemble. Returns the arrays of its results, and the reason if a tolerance was not met.
py::tuple run(const py::object &given, bool writes, bool resume, std::optional<unsigned> n_threads,
              std::optional<MPI_Fint> ranks, const py::object &progress, const py::object &warn)
{
  const Input input(given);
  std::vector<Dataset> datasets;
  std::string shortfall;
  run_unlocked([&](const Interrupt &interrupt) {
    const Communicator communicator(ranks ? MPI_Comm_f2c(*ranks) : MPI_COMM_WORLD);
    std::optional<ParameterTable> table;
    communicator.together([&] { table.emplace(input.table()); });
    FileRun file_run(*table, input.file, communicator, mpi_allows_threads() ? n_threads : 1,
                     resume);
    if (!mpi_allows_threads() && n_threads > 1U)
      file_run.request().warnings.emplace_back(
          "threads: MPI was started with the thread level 'single', so each rank uses one thread");
    if (!writes)
      file_run.request().output.directory.clear();
    if (!input.functions.empty())
      file_run.simulation().teams().together([&] {
        file_run.request().identity.push_back(
            {"the Python functions", sampled_identity(file_run.simulation().discretization())});
      });

    Listener listener{interrupt};
    listener.warn = [&](const std::string &message) { call_back([&] { warn(message); }); };
    if (communicator.is_root() && !progress.is_none())
      listener.progress = [&, shown = -1.](double fraction) mutable {
        // Each report takes the interpreter's lock, so there are at most 500.
        if (fraction - shown >= 0.002)
          call_back([&] { progress(shown = fraction); });
      };
    const Results results = file_run.run(listener);
    results.discretization->team().together(
        [&] { datasets = gathered(datasets_of(results), *results.discretization); });
    shortfall = results.facts.shortfall;
  });
  return py::make_tuple(as_arrays(datasets), shortfall);
}

/// The single path behind Python's Solver.
class Session {
public:
  explicit Session(const py::object &given)
  {
    const Input input(given);
    run_unlocked([&](const Interrupt &interrupt) {
      auto made = std::make_shared<State>(input.table());
      try {
        made->input.emplace(made->table);
        made->session.emplace(made->input->settings, std::move(made->input->geometry),
                              MPI_COMM_SELF, interrupt);
      } catch (const InputError &error) {
        throw made->table.located(error, input.file);
      }
      state = std::move(made);
    });
  }
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;
  ~Session() { discard(std::move(state)); }

  template <typename Work>
  void with_session(Work work) const
  {
    run_unlocked([&](const Interrupt &) { work(*state->session); });
  }

  /// Changes the one coefficient that @p given sets: Model/Scattering, Model/Absorption or
  /// Model/Source.
  void set(const py::object &given) const
  {
    const Input input(given);
    with_session([&](HostSession &session) {
      const std::string &key = input.assignments.at(0).names.back();
      SectionScope scope = SectionScope::of(state->input->section);
      scope.symbols.functions = input.functions;
      const unsigned axes =
          position_axes | (key == "Source" ? velocity_axes | bit(axis_t) | of_group : 0);
      const Coefficient value =
          scope.parse("Model/" + key, input.assignments[0].values.at(0), scope.variables(axes))
              .as_coefficient();
      const Model model = session.discretization().problem().model;
      if (key == "Source")
        session.set_source(value);
      else
        session.set_cross_sections(key == "Scattering" ? value : model.scattering,
                                   key == "Absorption" ? value : model.absorption);
    });
  }

  /// Changes the materials, and the temperature if @p given sets that after them.
  void set_materials(const py::object &given) const
  {
    const Input input(given);
    with_session([&](HostSession &session) {
      SectionScope scope = SectionScope::of(state->input->section);
      scope.symbols.functions = input.functions;
      GroupSettings groups = session.discretization().problem().groups;
      for (const Assignment &assignment : input.assignments)
        if (assignment.names.back() == "Materials")
          groups.materials = parse_materials(scope.applied_to(state->input->section),
                                             join(assignment.values, "; "));
        else
          groups.temperature =
              scope.parse(temperature_key, assignment.values.at(0), scope.variables(position_axes))
                  .as_coefficient();
      session.set_materials(groups);
    });
  }

  py::list fields() const
  {
    std::vector<Dataset> datasets;
    with_session([&](const HostSession &session) {
      datasets = gathered(datasets_of(session.discretization(), session.fields()),
                          session.discretization());
    });
    return as_arrays(datasets);
  }

  /// Without @p quantities, it takes those of Output/Gradients.
  py::list gradients(const std::optional<std::vector<std::string>> &quantities) const
  {
    std::vector<Dataset> datasets;
    with_session([&](HostSession &session) {
      const auto found =
          session.gradients(quantities.value_or(state->input->request.output.gradients));
      datasets = gathered(datasets_of(session.discretization(), session.fields(), found),
                          session.discretization());
    });
    return as_arrays(datasets);
  }

  template <typename Getter>
  auto get(Getter getter) const
  {
    decltype(getter(*state->session)) value{};
    with_session([&](HostSession &session) { value = getter(session); });
    return value;
  }

  std::vector<std::string> warnings() const
  {
    auto all = get([](const HostSession &session) { return session.warnings(); });
    const auto &of_input = state->input->request.warnings;
    all.insert(all.end(), of_input.begin(), of_input.end());
    return all;
  }

private:
  struct State {
    explicit State(ParameterTable table) : table(std::move(table)) {}

    ParameterTable table;
    std::optional<FileInput> input;
    std::optional<HostSession> session;
  };
  std::shared_ptr<State> state;
};

void raise_in_python(std::exception_ptr thrown)
{
  const auto raise = [](const char *name, const char *message, const auto &...more) {
    const py::object type = py::module_::import("micromacro._errors").attr(name);
    const py::object text = py::bytes(message).attr("decode")("utf-8", "replace");
    PyErr_SetObject(type.ptr(), type(text, more...).ptr());
  };
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InputError &error) {
    raise("InputError", error.what(), error.parameter());
  } catch (const RunError &error) {
    raise("RunError", error.what());
  } catch (const Interrupted &) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  }
}

void define_session(py::module_ &module)
{
  py::class_<Session>(module, "Session")
      .def(py::init<const py::object &>())
      .def("step",
           [](const Session &self, std::optional<double> length,
              const std::optional<std::vector<double>> &normals) {
             self.with_session([&](HostSession &session) {
               session.step(length ? *length : session.time_step(), normals ? &*normals : nullptr);
             });
           })
      .def("advance_to",
           [](const Session &self, double end) {
             self.with_session([&](HostSession &session) { session.advance_to(end); });
           })
      .def("restart",
           [](const Session &self, std::uint64_t realization) {
             self.with_session([&](HostSession &session) { session.restart(realization); });
           })
      .def("time", [](const Session &self) { return self.get(std::mem_fn(&HostSession::time)); })
      .def("time_step",
           [](const Session &self) { return self.get(std::mem_fn(&HostSession::time_step)); })
      .def("n_noise_modes",
           [](const Session &self) {
             return self.get([](const HostSession &session) {
               return session.discretization().noise().n_modes();
             });
           })
      .def("errors",
           [](const Session &self) {
             const Errors errors = self.get(std::mem_fn(&HostSession::errors));
             std::map<std::string, double> all = {{"mesh", errors.mesh},
                                                  {"velocities", errors.velocities},
                                                  {"step", errors.step},
                                                  {"total", errors.total},
                                                  {"variance", errors.variance}};
             for (const auto &[name, error] : errors.quantities)
               all["quantities/" + name] = error;
             return all;
           })
      .def("set", &Session::set)
      .def("set_materials", &Session::set_materials)
      .def("fields", &Session::fields)
      .def("gradients", &Session::gradients)
      .def("warnings", &Session::warnings);
}

} // namespace

PYBIND11_MODULE(_core, module)
{
  module.attr("version") = MICROMACRO_VERSION;
  module.attr("results_format") = results_format;
  module.def("run", run);
  define_session(module);
  py::register_local_exception_translator(raise_in_python);
  py::module_::import("atexit").attr("register")(py::cpp_function(finish));
}

} // namespace MicroMacro::internal::python
