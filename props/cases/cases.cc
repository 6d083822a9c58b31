#include "props/cases/answers.h"
#include "props/cases/blocked.h"
#include "props/cases/bounds.h"
#include "props/cases/clocks.h"
#include "props/cases/declarations.h"
#include "props/cases/defaults.h"
#include "props/cases/devices.h"
#include "props/cases/eager.h"
#include "props/cases/fields.h"
#include "props/cases/hosted.h"
#include "props/cases/liveness.h"
#include "props/cases/logs.h"
#include "props/cases/members.h"
#include "props/cases/network.h"
#include "props/cases/patience.h"
#include "props/cases/progress.h"
#include "props/cases/restart.h"
#include "props/cases/storage.h"
#include "props/cases/twobugs.h"
#include "props/cases/wal.h"

PHI_REGISTER(cases::teller);
PHI_REGISTER(cases::elector);
PHI_REGISTER(cases::announcer);
PHI_REGISTER(cases::keeper);
PHI_REGISTER(cases::unlisted_keeper);
PHI_REGISTER(cases::sealed_keeper);
PHI_REGISTER(cases::hosted_keeper);
PHI_REGISTER(cases::worker);
PHI_REGISTER(cases::veteran);
PHI_REGISTER(cases::channel);
PHI_REGISTER(cases::herald);
PHI_REGISTER(cases::late);
PHI_REGISTER(cases::first_comer);
PHI_REGISTER(cases::leaky);
PHI_REGISTER(cases::boxed);
PHI_REGISTER(cases::lopsided);
PHI_REGISTER(cases::comparer);
PHI_REGISTER(cases::blurred);
PHI_REGISTER(cases::eavesdropper);
PHI_REGISTER(cases::shared_disk);
PHI_REGISTER(cases::beyond);
PHI_REGISTER(cases::typo);
PHI_REGISTER(cases::picky);
PHI_REGISTER(cases::ticker);
PHI_REGISTER(cases::coin_ticker);
PHI_REGISTER(cases::flipper);
PHI_REGISTER(cases::sleeper);
PHI_REGISTER(cases::twobugs);
PHI_REGISTER(cases::saver);
PHI_REGISTER(cases::tally);
PHI_REGISTER(cases::watchman);
PHI_REGISTER(cases::juggler);
PHI_REGISTER(cases::follower);
PHI_REGISTER(cases::courier);
PHI_REGISTER(cases::flusher);
PHI_REGISTER(cases::heir);
PHI_REGISTER(cases::applier);
PHI_REGISTER(cases::answerer);
PHI_REGISTER(cases::lessee);
PHI_REGISTER(cases::long_lessee);
PHI_REGISTER(cases::blocker);
PHI_REGISTER(cases::waiter);
PHI_REGISTER(cases::lapser);
PHI_REGISTER(cases::jobber);
PHI_REGISTER(cases::once);
PHI_REGISTER(cases::wal);
PHI_REGISTER(cases::heaper);
