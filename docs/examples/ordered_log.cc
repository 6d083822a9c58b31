// Three processes broadcast two words each, and all print the six in the same order:
//
//   ordered_log a1 a2 & ordered_log b1 b2 & ordered_log c1 c2
#include <chrono>
#include <iostream>
#include <string>

#include "phi/phi.h"

int main(int argc, char** argv) try {
  if (argc < 3) throw std::invalid_argument("usage: ordered_log WORD WORD [GROUP]");
  phi::shm::Runner<phi::Broadcast<>> member({.name = argc > 3 ? argv[3] : "log", .processes = 3});

  member.submit(argv[1]);
  member.submit(argv[2]);
  std::string line = "log:";
  for (std::size_t delivered = 0; delivered < 6;) {
    for (const phi::Parcel& parcel : member.poll(std::chrono::seconds(1))) {
      for (const std::string_view word : parcel) line.append(" ").append(word);
      delivered += parcel.size();
    }
  }
  std::cout << line << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
