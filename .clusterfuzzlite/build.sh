#!/usr/bin/env bash
# Builds the fuzzers of fuzz/targets into $OUT, each with its seed corpus. Run it in the checkout.
#
# It does without Bazel, which would need Debian's libraries: those are built for libstdc++ and not
# libc++, and are missing where the fuzzers run. agreement_fuzzer is left out, since it always fails.
set -euo pipefail
shopt -s nullglob
: "${CXX:?}" "${CXXFLAGS:?}" "${LIB_FUZZING_ENGINE:?}" "${OUT:?}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ln -s "$PWD/lib" "$work/phi"
read -ra compiler <<<"$CXX $CXXFLAGS -std=c++20 -DXXH_INLINE_ALL"
read -ra engine <<<"$LIB_FUZZING_ENGINE"

# fmt from its headers, once: FMT_HEADER_ONLY would compile all of it again in every file.
cat >"$work/fmt.cc" <<'CC'
#include <fmt/format-inl.h>
namespace fmt::detail {
template auto dragonbox::to_decimal(float) noexcept -> dragonbox::decimal_fp<float>;
template auto dragonbox::to_decimal(double) noexcept -> dragonbox::decimal_fp<double>;
template auto thousands_sep_impl<char>(locale_ref) -> thousands_sep_result<char>;
template auto decimal_point_impl<char>(locale_ref) -> char;
}
CC

# Joins the sources of each of some folders into one file, which compiles far faster, and prints its
# name. It leaves out tests, their toy protocols, the model checker's wrapper, and the default target
# of the worker, since each fuzzer has its own.
sources_in() {
  local folder
  for folder; do
    find "$folder" -name '*.cc' ! -name '*_test.cc' ! -name 'toy_*' ! -name checker.cc \
      ! -name any_target.cc -printf '#include "%p"\n' | sort >"$work/${folder//\//_}.cc"
    echo "$work/${folder//\//_}.cc"
  done
}
objects_of() { printf "$work/%s.o\n" "${@//\//_}"; }

mapfile -t simulator < <(sources_in lib/{trace,sim,model,core,base,host/node_type.cc} fuzz/zoo/common &&
  echo "$work/fmt.cc")
mapfile -t driver < <(sources_in lib/isolate fuzz/search fuzz/engines/libfuzzer)
# For each fuzzer, the name of its protocol. Its sources are in fuzz/zoo, under the fuzzer's name.
declare -A protocols=([phi]=phi [lattice]=phi-lattice [coin]=phi-coin [raft]=raft)
mapfile -t all_protocols < <(for name in "${!protocols[@]}"; do sources_in "fuzz/zoo/$name"; done)
fuzzers=("${!protocols[@]}" trace)
mapfile -t targets < <(printf 'fuzz/targets/%s_fuzzer.cc\n' "${fuzzers[@]}")

for file in "${all_protocols[@]}" "${simulator[@]}" "${driver[@]}" "${targets[@]}"; do
  printf '%s\n' -c "$file" -o "$(objects_of "$file")"
done | xargs -d '\n' -n 4 -P "$(nproc)" "${compiler[@]}" -I "$work" -iquote .

for name in "${fuzzers[@]}"; do
  if [[ $name == trace ]]; then
    parts=("${all_protocols[@]}")
    mapfile -t seeds < <(grep -rlE "^protocol ($(IFS='|' && echo "${protocols[*]}"))\$" corpus)
  else
    mapfile -t parts < <(sources_in "fuzz/zoo/$name")
    parts+=("${driver[@]}")
    seeds=("corpus/seeds/${protocols[$name]}"/*)
  fi
  mapfile -t objects < <(objects_of "fuzz/targets/${name}_fuzzer.cc" "${parts[@]}" "${simulator[@]}")
  "${compiler[@]}" "${objects[@]}" "${engine[@]}" -o "$OUT/${name}_fuzzer"
  zip -q "$OUT/${name}_fuzzer_seed_corpus.zip" "${seeds[@]}"
done
