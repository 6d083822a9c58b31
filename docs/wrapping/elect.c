#include "elect.h"

#include <stdlib.h>
#include <time.h>

struct Elect {
  struct ElectHost host;
  unsigned self, size;
  int term;
  // A bit for each voter while it stands, and otherwise 0.
  unsigned votes;
  time_t deadline;
};

static void wait_anew(struct Elect* elect) { elect->deadline = time(NULL) + 5 + rand() % 5; }

struct Elect* elect_new(unsigned self, unsigned size, int saved_term, struct ElectHost host) {
  struct Elect* elect = malloc(sizeof *elect);
  if (elect == NULL) return NULL;
  *elect = (struct Elect){.host = host, .self = self, .size = size, .term = saved_term};
  wait_anew(elect);
  return elect;
}

int elect_poll(struct Elect* elect) {
  if (time(NULL) >= elect->deadline) {
    elect->host.save(++elect->term);
    elect->votes = 1U << elect->self;
    for (unsigned to = 0; to < elect->size; ++to) {
      if (to != elect->self) elect->host.send(to, (struct ElectMessage){elect->term, 0});
    }
    wait_anew(elect);
  }
  return (int)(elect->deadline - time(NULL));
}

void elect_receive(struct Elect* elect, unsigned from, struct ElectMessage message) {
  if (!message.is_vote && message.term > elect->term) {
    elect->term = message.term;
    elect->votes = 0;
    // The planted bug: these two lines are in the wrong order.
    elect->host.send(from, (struct ElectMessage){elect->term, 1});
    elect->host.save(elect->term);
    wait_anew(elect);
  } else if (message.is_vote && message.term == elect->term && elect->votes != 0) {
    elect->votes |= 1U << from;
    if (2 * (unsigned)__builtin_popcount(elect->votes) > elect->size) {
      elect->votes = 0;
      elect->host.lead(elect->term);
    }
  }
}
