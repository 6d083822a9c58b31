#!/usr/bin/env bash
# A short soak, and one of a protocol that the soak must catch.
set -euo pipefail
soak=$1

"$soak" 9000 3000
if summary=$("$soak" 1000000 3000 1 phi-lattice 2>&1) || [[ $summary != *"a split in instance"* ]]; then
  echo "the soak did not see phi-lattice split: $summary"
  exit 1
fi
