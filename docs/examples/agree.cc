// Start it three times, and each prints the same vector: agree soup & agree salad & agree pie
#include <iostream>
#include <string>

#include "phi/phi.h"

int main(int argc, char** argv) try {
  const std::string wish = argc > 1 ? argv[1] : "anything";
  const std::string name = argc > 2 ? argv[2] : "lunch";

  // Joins the group of that name, or founds it. Any one of the three may crash or stay away.
  phi::shm::Consensus<phi::PhiCoin<std::string>> group({.name = name, .processes = 3});

  // The wishes of at least two, with ⊥ for one that is left out.
  const phi::View<std::string> decision = group.propose(wish);
  std::cout << phi::to_text(decision, 3) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
