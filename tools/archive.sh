#!/bin/sh
# Builds the wheel and the release archive in dist/, and prints the archive's path.
# On Linux both need only glibc 2.28, as zig links them: pip install 'maturin[zig]'.
set -eu
cd "$(dirname "$0")/.."
stage="$(mktemp -d)"
trap 'rm -rf "$stage"' EXIT

if [ "$(uname)" = Linux ]; then set -- --zig --compatibility manylinux_2_28; fi
maturin build --release --out "$stage" "$@" >&2
python3 -m zipfile -e "$stage"/*.whl "$stage/wheel"
kmhost="$(echo "$stage"/wheel/*.data/scripts/kmhost)"
chmod +x "$kmhost"
name="$("$kmhost" --version | tr ' ' -)-$(rustc --print host-tuple)"

mkdir -p "$stage/$name/include" dist
cp -R "$kmhost" README.md LICENSE-APACHE LICENSE-MIT docs examples records "$stage/$name/"
cp kmedian-plugins/abi/include/kmedian.h "$stage/$name/include/"
"$kmhost" plugins export "$stage/$name/plugins" >/dev/null
cp plugins/README.md "$stage/$name/plugins/"
"$kmhost" manual "$stage/$name"

tar -czf "dist/.$name" -C "$stage" "$name"
mv "dist/.$name" "dist/$name.tar.gz"
mv "$stage"/*.whl dist/
echo "dist/$name.tar.gz"
