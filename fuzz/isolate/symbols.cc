// Names and lines for the addresses of a backtrace, from the program's own debug information. Only
// a program that shows backtraces links this, so a fuzzer does not need libdw.
#include <cxxabi.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <unistd.h>

#include <cstdlib>
#include <memory>
#include <string>
#include <vector>

#include "fuzz/isolate/backtrace.h"

namespace phi::isolate {
namespace {

std::string demangled(const char* name) {
  if (name == nullptr) return "??";
  const std::unique_ptr<char, void (*)(void*)> plain(
      abi::__cxa_demangle(name, nullptr, nullptr, nullptr), std::free);
  return plain ? plain.get() : name;
}

// Adds the function that holds the address, and then each that is inlined there, outermost first.
void find_functions(Dwarf_Die* scope, Dwarf_Addr address, std::vector<Dwarf_Die>& found) {
  Dwarf_Die child;
  for (int end = dwarf_child(scope, &child); end == 0; end = dwarf_siblingof(&child, &child)) {
    const int tag = dwarf_tag(&child);
    const bool holds_it = dwarf_haspc(&child, address) == 1;
    if (holds_it && tag != DW_TAG_lexical_block) found.push_back(child);
    if (holds_it || tag == DW_TAG_namespace) find_functions(&child, address, found);
    if (holds_it) return;
  }
}

Dwarf_Word number_of(Dwarf_Die* entry, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word number = 0;
  dwarf_formudata(dwarf_attr(entry, name, &attribute), &number);
  return number;
}

void add_frames(Dwfl_Module* module, Dwarf_Addr address, std::vector<Frame>& frames) {
  Frame frame{
      dwfl_module_info(module, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr)};
  Dwarf_Addr bias = 0;
  // Clang writes no index from addresses to units, so each unit is asked.
  Dwarf_Die* unit = dwfl_module_nextcu(module, nullptr, &bias);
  while (unit != nullptr && dwarf_haspc(unit, address - bias) != 1) {
    unit = dwfl_module_nextcu(module, unit, &bias);
  }
  std::vector<Dwarf_Die> functions;
  Dwarf_Files* files = nullptr;
  if (Dwarf_Line* line = unit == nullptr ? nullptr : dwarf_getsrc_die(unit, address - bias)) {
    frame.file = dwarf_linesrc(line, nullptr, nullptr);
    dwarf_lineno(line, &frame.line);
    dwarf_getsrcfiles(unit, &files, nullptr);
    find_functions(unit, address - bias, functions);
  }
  for (; functions.size() > 1; functions.pop_back()) {
    Dwarf_Die* inlined = &functions.back();
    Dwarf_Attribute attribute;
    const char* name =
        dwarf_formstring(dwarf_attr_integrate(inlined, DW_AT_linkage_name, &attribute));
    frame.function = demangled(name != nullptr ? name : dwarf_diename(inlined));
    frames.push_back(frame);
    const char* file = dwarf_filesrc(files, number_of(inlined, DW_AT_call_file), nullptr, nullptr);
    frame.file = file == nullptr ? "" : file;
    frame.line = static_cast<int>(number_of(inlined, DW_AT_call_line));
  }
  frame.function = demangled(dwfl_module_addrname(module, address));
  frames.push_back(frame);
}

std::vector<Frame> frames_at(std::span<const std::uintptr_t> addresses) {
  // The standard search for separate debug files may ask a server, so there is none.
  static constexpr Dwfl_Callbacks kCallbacks = {
      dwfl_linux_proc_find_elf,
      [](Dwfl_Module*, void**, const char*, Dwarf_Addr, const char*, const char*, GElf_Word,
         char**) { return -1; },
      nullptr, nullptr};
  const std::unique_ptr<Dwfl, void (*)(Dwfl*)> program(dwfl_begin(&kCallbacks), dwfl_end);
  dwfl_linux_proc_report(program.get(), getpid());
  dwfl_report_end(program.get(), nullptr, nullptr);
  std::vector<Frame> frames;
  for (const std::uintptr_t address : addresses) {
    if (Dwfl_Module* module = dwfl_addrmodule(program.get(), address)) {
      add_frames(module, address, frames);
    }
  }
  return frames;
}

[[maybe_unused]] const bool kHasSymbols = (Backtrace::symbolize = frames_at) != nullptr;

}  // namespace
}  // namespace phi::isolate
