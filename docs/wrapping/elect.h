// A small C library that knows nothing of phi. It elects at most one leader in each term.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct Elect;

struct ElectMessage {
  int term;
  int is_vote;
};

struct ElectHost {
  void (*send)(unsigned to, struct ElectMessage message);
  // The term must be on disk when this returns.
  void (*save)(int term);
  void (*lead)(int term);
};

struct Elect* elect_new(unsigned self, unsigned size, int saved_term, struct ElectHost host);
// Stands for election if that is due. Returns the seconds until it should be called again.
int elect_poll(struct Elect* elect);
void elect_receive(struct Elect* elect, unsigned from, struct ElectMessage message);

#ifdef __cplusplus
}
#endif
