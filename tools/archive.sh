#!/bin/sh
# Builds the release archive in dist/, and prints its path.
set -eu
cd "$(dirname "$0")/.."

cargo build --release --locked
kmhost="${CARGO_TARGET_DIR:-target}/release/kmhost"
name="$("$kmhost" --version | tr ' ' -)-$(rustc --print host-tuple)"
stage="$(mktemp -d)"
trap 'rm -rf "$stage"' EXIT

mkdir -p "$stage/$name/include" dist
cp -R "$kmhost" README.md LICENSE-APACHE LICENSE-MIT docs "$stage/$name/"
cp kmedian-plugins/abi/include/kmedian.h "$stage/$name/include/"
"$kmhost" plugins export "$stage/$name/plugins" >/dev/null
cp plugins/README.md "$stage/$name/plugins/"
"$kmhost" manual "$stage/$name"

tar -czf "dist/.$name" -C "$stage" "$name"
mv "dist/.$name" "dist/$name.tar.gz"
echo "dist/$name.tar.gz"
