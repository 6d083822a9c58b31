#!/usr/bin/env bash
# page_test.sh PAGE PHI FILE...: the listing after the comment <!-- FILE --> is a part of that file,
# and the commands after <!-- transcript --> print what the page shows.
set -euo pipefail
root=$PWD page=$PWD/$1 program=$PWD/$2
listing() { "$root/docs/tutorial/fixed/listing.sh" "$page" "$1"; }

for file in "${@:3}"; do
  shown=$(listing "${file##*/}")
  if [[ -z $shown || $(<"$file") != *"$shown"* ]]; then
    echo "$1 does not show a part of $file" >&2
    exit 1
  fi
done

# A change to an engine may give the same run with other names, and in another order.
vague() { sed -E 's/[0-9a-f]{12}/#/; s/[0-9][0-9,.]*/#/g; s/# runs?/runs/' | sort; }
cd "$TEST_TMPDIR"
while IFS= read -r line; do
  echo "\$ phi $line"
  # shellcheck disable=SC2086 # The line has several words, and may have a pattern.
  (exec -a phi "$program" $line) || (($? == 1))
done < <(listing transcript | sed -n 's/^\$ phi //p') | tee printed
[[ -s printed ]]
diff <(listing transcript | vague) <(vague <printed)
