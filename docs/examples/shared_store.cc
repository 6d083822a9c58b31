// Three replicas of a key-value store, a process each. Each puts one entry, and prints the store
// once it has seen three puts:
//
//   shared_store color red & shared_store color blue & shared_store size 9
#include <chrono>
#include <iostream>

#include "phi/phi.h"

int main(int argc, char** argv) try {
  if (argc < 3) throw std::invalid_argument("usage: shared_store KEY VALUE [GROUP]");
  phi::shm::Runner<phi::Replica<>> replica({.name = argc > 3 ? argv[3] : "store", .processes = 3});

  replica.submit(phi::Operation::put(argv[1], argv[2]));
  // A replica serves its group only while it polls.
  for (std::size_t applied = 0; applied < 3;) {
    applied += replica.poll(std::chrono::seconds(1)).size();
  }
  std::cout << phi::to_text(replica.node().store()) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
