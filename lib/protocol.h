// The one header for putting a protocol under test.
#pragma once

// IWYU pragma: begin_exports
#include "phi/core/call_id.h"
#include "phi/core/disk.h"
#include "phi/core/fields.h"
#include "phi/core/node.h"
#include "phi/core/per_process.h"
#include "phi/core/process.h"
#include "phi/core/view.h"
#include "phi/history/key_value.h"
#include "phi/history/register.h"
#include "phi/model/protocol.h"
#include "phi/model/registry.h"
#include "phi/wrap/adapter.h"
// IWYU pragma: end_exports
