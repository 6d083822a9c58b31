#pragma once

#include <string>
#include <typeinfo>

namespace phi::host {

// As a programmer would write it, and the same with g++ and clang.
std::string readable_name(const std::type_info& type);

// What a member's folder records of its node: "Raft, storing Vote". `durable` may be null.
std::string node_type(const std::type_info& node, const std::type_info* durable);

}  // namespace phi::host
