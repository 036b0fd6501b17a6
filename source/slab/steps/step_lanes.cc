#include "machine/pack.h"
#include "slab/steps/crank_nicolson_step.h"
#include "slab/steps/explicit_step.h"
#include "slab/steps/implicit_step.h"
#include "slab/steps/smm_step.h"

namespace MicroMacro::internal {
namespace {

template <typename Step>
void advance_packs(const Step &step, const Batch &batch, Loads<double> loads)
{
  step.advance(FlatState<Pack>(as_packs(batch.state), step.layout), as_packs(batch.factor), loads,
               as_packs(batch.work));
}

} // namespace

template <typename Step>
template <InstructionSet>
BatchKernel<Step> BatchKernel<Step>::compiled_for()
{
  return {advance_packs<Step>};
}

using IsotropicSmm = BatchKernel<SmmStep<double, IsotropicCollisions>>;
using FactoredSmm = BatchKernel<SmmStep<double, FactoredCollisions<double>>>;
using MirroredSmm = BatchKernel<SmmStep<double, MirroredCollisions<double>>>;
using Explicit = BatchKernel<ExplicitStep<double>>;
using Implicit = BatchKernel<ImplicitStep<double, ChainFactors<double>>>;
using CrankNicolson = BatchKernel<CrankNicolsonStep<double, ChainFactors<double>>>;

template IsotropicSmm IsotropicSmm::compiled_for<compiled_set>();
template FactoredSmm FactoredSmm::compiled_for<compiled_set>();
template MirroredSmm MirroredSmm::compiled_for<compiled_set>();
template Explicit Explicit::compiled_for<compiled_set>();
template Implicit Implicit::compiled_for<compiled_set>();
template CrankNicolson CrankNicolson::compiled_for<compiled_set>();

} // namespace MicroMacro::internal
