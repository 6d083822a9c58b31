// Working from within someone else's program, which may have threads, signal handlers and open
// files.
//
// Such a program forks once. Its child has one thread, sheds what it has inherited, and can then
// use all of this folder as the command does. The program itself runs none of the protocol's code
// and changes none of its own state.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace phi::isolate {

// Calls `work` in that child, and returns its result. Several threads may call it at once. Throws
// std::runtime_error if the work throws or dies.
std::string run_in_clean_child(const std::function<std::string()>& work);

// How many threads this program has. A lock that another of them holds at a fork is never released
// in the child.
std::size_t count_threads();

}  // namespace phi::isolate
