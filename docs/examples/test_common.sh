# shellcheck shell=bash

# kill_after_output GROUP: kills the shell's jobs, once the member in the first slot has output
# something. Examples that wait for a third member do not end by themselves.
kill_after_output() {
  local has_output=$((4096 + 272)) pids
  until [[ $(od -An -tu1 -j$has_output -N1 "/dev/shm/phi.$1" 2>/dev/null) == *1 ]]; do :; done
  mapfile -t pids < <(jobs -p)
  kill -KILL "${pids[@]}"
  wait 2>/dev/null
}
