# shellcheck shell=bash
# For tools/bazel: whether a workspace uses modules, and rules that Bazel 7 then need not download.
# It adds to `options`.
: "${cache:?}" "${toolchain_dir:?}"

# Sets `module` to the current workspace's MODULE.bazel without its comments. Succeeds if it has a
# WORKSPACE file instead. Bazel leaves a MODULE.bazel of comments beside such a file.
has_only_a_workspace_file() {
  local folder=$PWD
  module=
  until [[ -z $folder || -f $folder/MODULE.bazel || -f $folder/WORKSPACE || -f $folder/WORKSPACE.bazel ]]; do
    folder=${folder%/*}
  done
  [[ ! -f $folder/MODULE.bazel ]] || module=$(awk '{ sub(/#.*/, "") } NF' "$folder/MODULE.bazel")
  [[ -z $module && (-f $folder/WORKSPACE || -f $folder/WORKSPACE.bazel) ]]
}

# Unpacks Debian's rules into a folder. Package lists of its own let it do without root.
unpack_debian_rules() (
  mkdir -p "$1/apt/partial" && cd "$1" || return
  local packages=(bazel-rules-cc bazel-skylib) package
  local apt=(apt-get -qq -o "APT::Sandbox::User=$(id -un)" -o "Dir::Cache=$1/apt")
  if ! "${apt[@]}" download "${packages[@]}" 2>/dev/null; then
    apt+=(-o "Dir::State::Lists=$1/apt")
    "${apt[@]}" update 2>/dev/null
    "${apt[@]}" download "${packages[@]}" || return
  fi
  for package in *.deb; do
    dpkg-deb -x "$package" . || return
  done
  rm -rf apt ./*.deb && cp -R "$toolchain_dir"/stand_ins/* .
)

# The modules of phi, and those that Bazel 7 depends on itself. A C++ build reads nothing of the latter.
readonly real_modules=(bazel_skylib platforms rules_cc rules_shell)
readonly unread_modules=(apple_support buildozer protobuf rules_java rules_license rules_proto rules_python zlib)

# make_modules FOLDER RULES INSTALL_BASE
make_modules() (
  mkdir -p "$1" && cd "$1" && mkdir "${unread_modules[@]}" &&
    cp -RL "$2/usr/share/bazel/tools/skylib" bazel_skylib && cp -RL "$2/usr/share/bazel/rules/cc" rules_cc &&
    cp -R "$2"/rules_{python,shell} . && cp -RL "$3/platforms" . && chmod -R u+w . || return
  local name
  for name in *; do
    echo "module(name = \"$name\")" >"$name/MODULE.bazel"
  done
  echo 'bazel_dep(name = "bazel_skylib")' >>rules_cc/MODULE.bazel
  echo 'use_repo(use_extension("//host:extension.bzl", "host_platform"), "host_platform")' >>platforms/MODULE.bazel
  # Later releases of rules_cc have a file for each rule.
  for name in cc_binary cc_library cc_test; do
    printf 'load(":defs.bzl", _rule = "%s")\n%s = _rule\n' "$name" "$name" >"rules_cc/cc/$name.bzl"
  done
)

# Any other module, or an extension, may need more of these than we have.
needs_only_our_modules() {
  local names="${real_modules[*]}" text=${module//[[:space:]]/}
  [[ $text != *@(use_extension|use_repo_rule|include)\(* ]] &&
    ! grep -oE 'bazel_dep\([^)]*' <<<"$text" | grep -vE "[(,]name=[\"'](phi|${names// /|})[\"']" >/dev/null
}

# supply_rules [INSTALL_BASE]: modules can be supplied only with the installation of Bazel, which has one.
supply_rules() {
  local rules modules name
  rules=$cache/rules/$(cat "${BASH_SOURCE[0]}" "$toolchain_dir"/stand_ins/*/*/*.bzl | digest)
  if ! make_once "$rules" unpack_debian_rules "$rules"; then
    say "apt has no rules_cc here, so Bazel downloads it. PHI_DOWNLOAD_RULES=1 skips this attempt."
    return
  fi
  # These replace only what a WORKSPACE declares.
  options+=(
    "common --override_repository=rules_cc=$rules/usr/share/bazel/rules/cc"
    "common --override_repository=bazel_skylib=$rules/usr/share/bazel/tools/skylib"
    "common --override_repository=rules_python=$rules/rules_python"
  )
  [[ -n $1 && -d $1/platforms/host ]] && needs_only_our_modules || return 0
  modules=$cache/modules/$(digest <<<"$rules $1")
  make_once "$modules" make_modules "$modules" "$rules" "$1" || die "could not write to $modules"
  for name in "${real_modules[@]}" "${unread_modules[@]}"; do
    options+=("common --override_module=$name=$modules/$name")
  done
}
