// All of libphi.
#pragma once

// IWYU pragma: begin_exports
#include "phi/apps/broadcast.h"
#include "phi/apps/replica.h"
#include "phi/apps/transaction.h"
#include "phi/core/codec.h"
#include "phi/core/group.h"
#include "phi/core/node.h"
#include "phi/core/text.h"
#include "phi/core/view.h"
#include "phi/host/host.h"
#include "phi/phi/coin.h"
#include "phi/phi/lattice.h"
#include "phi/phi/phi.h"
#include "phi/shm/consensus.h"
#include "phi/shm/runner.h"
#include "phi/shm/segments.h"
#include "phi/shm/transport.h"
// IWYU pragma: end_exports
