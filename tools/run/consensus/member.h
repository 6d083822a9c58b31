// One process of a run: the runtime's own driver and link, with a recorder between them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "phi/base/random.h"
#include "phi/shm/driver.h"
#include "phi/shm/file.h"
#include "phi/shm/link.h"
#include "tools/run/consensus/journal.h"
#include "tools/run/consensus/scenario.h"

namespace phi::run {

class Member {
 public:
  Member(const Scenario& scenario, const Journal& journal, const shm::detail::File& segment,
         ProcessId self);

  // Takes part in every instance of the scenario, with nodes that only broadcast.
  template <class N>
  void run(N fresh) {
    shm::detail::Instances<N> instances(self(), scenario_.group(), std::move(fresh));
    for (; instance_ < scenario_.instances(); ++instance_) {
      begin();
      instances.start(*this, instance_, scenario_.input(instance_, self()));
      link_.flush();
      const View<int>* decision = nullptr;
      for (;;) {
        const ProcessSet dead = journal_.dead();
        decision = instances.advance(*this);
        if (decision != nullptr || !wait_unless_at_rest(dead)) break;
      }
      finish(decision);
    }
  }

  ProcessId self() const { return link_.self(); }
  const Group& group() const { return scenario_.group(); }

  // What the driver needs of a link.
  void post(std::uint64_t instance, ProcessSet to, std::string_view bytes);
  bool flush() { return published_ = link_.flush(); }
  std::optional<shm::detail::Envelope> receive(shm::detail::Window window);
  void skip_to(std::uint64_t instance) { link_.skip_to(instance); }
  std::size_t flip(std::size_t sides);

 private:
  void begin();
  bool may_begin() const;
  void note(std::size_t move);
  // `dead` were known to be dead before the last look for messages. False if all is at rest.
  bool wait_unless_at_rest(ProcessSet dead);
  void finish(const View<int>* decision);

  const Scenario& scenario_;
  const Journal& journal_;
  shm::detail::Link link_;
  shm::detail::Waiter waiter_;
  base::Random random_;
  std::uint64_t instance_ = 0;
  JournalEntry* entry_ = nullptr;
  std::uint32_t written_ = 0;
  bool published_ = true;
  std::array<std::uint32_t, kMaxProcesses> received_{};
};

}  // namespace phi::run
