#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace phi::util {

// Undoes what editors and mail do to a text file: UTF-16 with a byte-order mark becomes UTF-8,
// byte-order marks go, each line ends in \n alone, and a no-break space is a space.
std::string to_plain_text(std::string_view bytes);

}  // namespace phi::util
