#include "props/testing/tests/talker.h"

PHI_REGISTER(phi::testing::talker);
