#!/bin/bash
# Builds for 64-bit ARM, and shows under qemu that its certificates are those of this machine's build, byte for byte.
# It installs what it needs, as root on Debian for x86-64. The first run takes about ten minutes.
set -euo pipefail

checkout=$(realpath "$(dirname "$0")/..")
target=aarch64-unknown-linux-gnu
if ! command -v aarch64-linux-gnu-gcc > /dev/null || ! command -v qemu-aarch64 > /dev/null; then
    apt-get update -qq
    apt-get install -y -qq --no-install-recommends gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user > /dev/null
fi
rustup target add $target
cd "$checkout"
cargo build --release --locked
# GMP's crate refuses to cross-compile without this feature.
CARGO_FEATURE_FORCE_CROSS=1 CC=aarch64-linux-gnu-gcc HOST_CC=gcc \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
    cargo build --release --locked --target $target

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
ln -s "$checkout/data" "$checkout/tests/fixtures" .
native() { "$checkout/target/release/alphaleaf" "$@"; }
arm() { qemu-aarch64 -L /usr/aarch64-linux-gnu "$checkout/target/$target/release/alphaleaf" "$@"; }

# A run that leaves a candidate uncertified exits with 1, and still writes its certificate.
same() {
    for build in native arm; do
        rm -f $build.proof
        $build certify "$@" --certificate $build.proof --json > $build.json 2> messages || [ $? = 1 ]
    done
    cmp native.proof arm.proof
    cmp native.json arm.json
    arm verify native.proof > /dev/null
    echo "the same: $*"
}

echo 'variables x, y; exp(x) + y = 3; sin(y) = x;' > functions.txt
printf 'x, y\n0.7608, 0.8600\n' > functions.csv
echo 'variables x, y; (x - 1)^2*(x^2 + 2); y^2 = x; count edge: y^2 - x >= 0;' > singular.txt
for method in alpha krawczyk; do
    for name in katsura8 cyclic6 scattering-3-7 quadrics-2; do
        same data/$name.txt data/$name.points --method $method --leaf-size 64
    done
    for name in wilkinson beyond-doubles tiny-roots close-real-pair; do
        same fixtures/hard/$name.txt fixtures/hard/$name.points --method $method
    done
    same functions.txt functions.csv --max-move 1/10 --method $method
done
same singular.txt --solve --singular
same data/katsura5.txt --solve
same data/cyclic5.txt --homotopy polyhedral
same data/quadrics-2.txt --homotopy product --method krawczyk
same data/scattering-3-6.txt --homotopy monodromy
for certificate in fixtures/certificates/*; do arm verify "$certificate" > /dev/null; done
