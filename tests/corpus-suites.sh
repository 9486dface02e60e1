#!/bin/bash
# Runs the manifests of the shared corpus by both methods.
#
#     tests/corpus-suites.sh BINARY CORPUS
set -euo pipefail

binary=$(realpath "$1")
corpus=$(realpath "$2")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
ln -s "$corpus"/*/ "$folder"

cp "$corpus"/{public,hard,formats,notation,research,beyond}.toml "$folder"
"$binary" suite "$folder"/*.toml

"$binary" suite "$corpus"/published.toml

# Cases with --as-given are about the alpha test itself.
for manifest in "$folder"/*.toml; do
    awk -v RS= -v ORS='\n\n' '!/--as-given/' "$manifest" > "${manifest%.toml}.krawczyk"
done
"$binary" suite "$folder"/*.krawczyk -- --method krawczyk
