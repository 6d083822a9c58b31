#!/usr/bin/env bash
# Holds sources.txt, which builds without Bazel read, to the BUILD files.
set -euo pipefail
if [[ -n ${BUILD_WORKSPACE_DIRECTORY:-} ]]; then
  cat tools/cmake/current.txt >"$BUILD_WORKSPACE_DIRECTORY/tools/cmake/sources.txt"
elif ! diff tools/cmake/{sources,current}.txt; then
  echo "sources.txt is out of date: tools/bazel run //tools/cmake:sources"
  exit 1
fi
