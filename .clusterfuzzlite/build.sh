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

# unit NAME: joins the sources on its input into one file, which compiles far faster, and prints its name.
unit() { sed 's/.*/#include "&"/' >"$work/$1.cc" && echo "$work/$1.cc"; }
part() { sed -n "s/^$1 //p" tools/cmake/sources.txt | unit "$1"; }
zoo() { printf '%s\n' "fuzz/zoo/$1"/*.cc | unit "$1"; }
objects_of() { printf "$work/%s.o\n" "${@//\//_}"; }

mapfile -t simulator < <(part search && part protocol && part library && zoo common && echo "$work/fmt.cc")
driver=$(part entry_points)
# For each fuzzer, the name of its protocol. Its sources are in fuzz/zoo, under the fuzzer's name.
declare -A protocols=([phi]=phi [lattice]=phi-lattice [coin]=phi-coin [raft]=raft)
mapfile -t all_protocols < <(for name in "${!protocols[@]}"; do zoo "$name"; done)
fuzzers=("${!protocols[@]}" trace)
mapfile -t targets < <(printf 'fuzz/targets/%s_fuzzer.cc\n' "${fuzzers[@]}")

for file in "${all_protocols[@]}" "${simulator[@]}" "$driver" "${targets[@]}"; do
  printf '%s\n' -c "$file" -o "$(objects_of "$file")"
done | xargs -d '\n' -n 4 -P "$(nproc)" "${compiler[@]}" -I tools/include -iquote .

for name in "${fuzzers[@]}"; do
  if [[ $name == trace ]]; then
    parts=("${all_protocols[@]}")
    mapfile -t seeds < <(grep -rlE "^protocol ($(IFS='|' && echo "${protocols[*]}"))\$" corpus)
  else
    parts=("$work/$name.cc" "$driver")
    seeds=("corpus/seeds/${protocols[$name]}"/*)
  fi
  mapfile -t objects < <(objects_of "fuzz/targets/${name}_fuzzer.cc" "${parts[@]}" "${simulator[@]}")
  "${compiler[@]}" "${objects[@]}" "${engine[@]}" -o "$OUT/${name}_fuzzer"
  zip -q "$OUT/${name}_fuzzer_seed_corpus.zip" "${seeds[@]}"
done
