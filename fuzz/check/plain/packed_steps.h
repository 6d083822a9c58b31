#pragma once

#include "phi/check/plain/expansion.h"
#include "phi/model/setting.h"

namespace phi::check {

// Adds the successors by every kind of step.
void add_all_steps(Expansion& expansion);

// Throws std::invalid_argument if the setting allows a kind of step that has no packed form.
void require_packed_forms(const Setting& setting);

}  // namespace phi::check
