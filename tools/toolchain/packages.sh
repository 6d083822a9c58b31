# shellcheck shell=bash
# Installs the groups of packages.txt. Source this file, then call `require_group GROUP`.
#
# Nothing in the cache names a checkout, and each entry is named after what it holds, so any number
# of checkouts can share it. An entry counts only once it is marked complete.

toolchain_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
cache=${PHI_CACHE:-${XDG_CACHE_HOME:-${HOME:-}/.cache}/phi}
readonly debian_column=2 conda_column=3 debian_llvm_bin=/usr/lib/llvm-19/bin

say() { echo "phi: $*" >&2; }
die() { say "$@"; exit 1; }
have() { command -v "$1" >/dev/null; }
digest() { sha256sum | cut -c1-12; }

open_cache() {
  [[ $OSTYPE == linux* ]] || die "only Linux is supported"
  # Conda's packages and Bazel's compiler detection both break on other characters.
  [[ $cache =~ ^/[[:alnum:]/._@+-]*$ ]] ||
    die "cannot use '$cache' as the cache: set PHI_CACHE to an absolute path without spaces"
  [[ -w $cache ]] || { mkdir -p "$cache" 2>/dev/null && [[ -w $cache ]]; } ||
    die "cannot write to $cache: set PHI_CACHE to a folder of yours"
}

# Runs a command while no other set-up of this cache does. Its output goes to stderr.
locked() {
  have flock || die "flock is missing: install util-linux"
  (
    flock -n 9 || { say "waiting for another set-up of $cache"; flock 9; }
    "$@" 9>&-
  ) 9>"$cache/lock" </dev/null >&2
}

# make_once FOLDER COMMAND...: has COMMAND fill FOLDER, unless an earlier run completed it.
make_once() {
  [[ -e $1/.complete ]] || locked make_unless_complete "$@"
}

make_unless_complete() {
  local folder=$1
  shift
  [[ -e $folder/.complete ]] || { rm -rf "$folder" && "$@" && touch "$folder/.complete"; }
}

# packages_of GROUP COLUMN
packages_of() {
  awk -v group="$1" -v column="$2" '$1 == group { print $column }' "$toolchain_dir/packages.txt"
}

all_available() { [[ " $* " != *" - "* ]]; }
prefers_conda() { [[ ${PHI_PACKAGES:-} == conda ]] && all_available "$@"; }

debian_has() {
  local states
  states=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null) &&
    ! grep -qvx installed <<<"$states"
}

debian_install() {
  debian_has "$@" && return
  say "installing with apt: $*"
  export DEBIAN_FRONTEND=noninteractive
  # apt refuses to work after an interrupted installation until this has run.
  [[ -z $(dpkg --audit) ]] || dpkg --configure -a
  apt-get update -qq || say "apt-get update failed; trying the lists at hand"
  apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=600 "$@" >/dev/null
}

# Succeeds if the Debian packages are installed, or can be now.
debian_provides() {
  all_available "$@" || return 1
  debian_has "$@" || { [[ $(id -u) == 0 ]] && have apt-get && locked debian_install "$@"; }
}

find_conda() {
  local tool
  for tool in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
    command -v "$tool" && return
  done
  return 1
}

conda_prefix() {
  local conda
  mapfile -t conda < <(packages_of "$1" "$conda_column")
  echo "$cache/env/$1-$(digest <<<"${conda[*]}")"
}

# Succeeds if conda-forge's packages of the group are installed, or can be now.
conda_provides() { [[ -e $(conda_prefix "$1")/.complete ]] || find_conda >/dev/null; }

# conda_create TOOL PREFIX PACKAGE...
conda_create() {
  local tool=$1 prefix=$2
  shift 2
  say "installing from conda-forge into $prefix: $*"
  MAMBA_ROOT_PREFIX=$cache/mamba CONDA_PKGS_DIRS=$cache/mamba/pkgs \
    "$tool" create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$@"
}

explain_missing_conda() {
  local group=$1
  shift
  say "'$group' is not installed, and there is no micromamba, mamba or conda on PATH to get it."
  if [[ $group == bazel ]]; then
    die "Install one of them, or put Bazelisk or a Bazel 7.1 or later on PATH."
  elif all_available "$@"; then
    say "Install one of them, or run as root: apt-get install $*"
    die "If you have these from elsewhere, set PHI_PACKAGES=system."
  fi
  die "Install one of them."
}

# require_group GROUP: installs the group if need be and puts its programs first on PATH. Sets
# group_prefix to its conda environment, or to nothing if it is Debian's. Exits if it cannot.
require_group() {
  local group=$1 debian conda tool
  [[ ${PHI_PACKAGES:-} =~ ^(|conda|system)$ ]] ||
    die "PHI_PACKAGES is '$PHI_PACKAGES': use 'conda' or 'system', or unset it"
  open_cache
  mapfile -t debian < <(packages_of "$group" "$debian_column")
  mapfile -t conda < <(packages_of "$group" "$conda_column")
  ((${#debian[@]})) || die "no group '$group' in $toolchain_dir/packages.txt"

  group_prefix=
  [[ ${PHI_PACKAGES:-} != system || $group == bazel ]] || return 0
  group_prefix=$(conda_prefix "$group")
  if [[ ! -e $group_prefix/.complete ]]; then
    if ! prefers_conda "${conda[@]}" && debian_provides "${debian[@]}"; then
      group_prefix=
      [[ ${debian[*]} != *clang* ]] || PATH=$debian_llvm_bin:$PATH
      return
    fi
    all_available "${conda[@]}" ||
      die "'$group' comes from Debian alone. Run as root: apt-get install ${debian[*]}"
    tool=$(find_conda) || explain_missing_conda "$group" "${debian[@]}"
    make_once "$group_prefix" conda_create "$tool" "$group_prefix" "${conda[@]}" ||
      die "could not install '$group' from conda-forge. Run the command again to retry."
  fi
  PATH=$group_prefix/bin:$PATH
}
