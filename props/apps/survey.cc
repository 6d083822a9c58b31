#include "props/apps/survey.h"

#include "fuzz/search/schedule.h"
#include "phi/base/random.h"

namespace phi::props {
namespace {

fuzz::Schedule draw_schedule(std::size_t processes, base::Random& random) {
  std::string bytes(4 * (1 + random.below(24 * processes * processes)), '\0');
  for (char& byte : bytes) byte = static_cast<char>(random.next());
  fuzz::Schedule schedule = fuzz::decode_schedule(bytes);
  // Half of all bytes are faults, which would all be spent in the first few steps.
  for (fuzz::Choice& choice : schedule.choices) {
    if (!random.one_in(processes)) choice.action = fuzz::Choice::Action::kProgress;
  }
  return schedule;
}

Names names_of(const model::Spec& spec, model::PropertyMask properties) {
  Names names;
  for (std::size_t index = 0; index <= model::kExceptionIndex; ++index) {
    if ((properties & model::property_bit(index)) != 0) names.emplace(spec.property_name(index));
  }
  return names;
}

}  // namespace

Survey survey(std::string_view flags, std::size_t runs) {
  const Setting setting = model::parse_setting(flags);
  sim::Simulator simulator(setting);
  base::Random random(1);
  model::PropertyMask violated = 0;
  model::PropertyMask unreached = setting.spec->mask(model::Property::Kind::kSometimes);
  const model::PropertyMask demanded = ~unreached;
  for (std::size_t run = 0; run < runs; ++run) {
    simulator.reset();
    simulator.monitor().watch(demanded | unreached);
    fuzz::run(simulator, draw_schedule(setting.processes, random));
    violated |= simulator.conclude();
    unreached &= ~simulator.monitor().reached();
  }
  return {names_of(*setting.spec, violated), names_of(*setting.spec, unreached)};
}

bool finds(std::string_view flags, std::string_view property, std::size_t runs) {
  const Setting setting = model::parse_setting(flags);
  const model::PropertyMask wanted =
      model::property_bit(setting.spec->find_property(property).value());
  sim::Simulator simulator(setting);
  base::Random random(1);
  for (std::size_t run = 0; run < runs; ++run) {
    simulator.reset();
    simulator.monitor().watch(wanted);
    fuzz::run(simulator, draw_schedule(setting.processes, random));
    if ((simulator.conclude() & wanted) != 0) return true;
  }
  return false;
}

}  // namespace phi::props
