#!/usr/bin/env bash
# Makes the root file system of an image like node:24-slim in the folder $1, for machines that reach no image registry.
set -euo pipefail
root=$1
[ -e "$root.done" ] && exit 0
rm -rf "$root"

read -r mirror release < <(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Created-By: Packages' |
  awk -v release="$(. /etc/os-release && echo "$VERSION_CODENAME")" '$2 == release')
debootstrap --variant=minbase "$release" "$root" "$mirror"
rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/usr/share/{doc,locale,man}

npm install --prefix "$root/opt/node" --no-audit --no-fund node@24 npm@11
ln -s /opt/node/node_modules/node/bin/node /opt/node/node_modules/.bin/npm "$root/usr/local/bin/"

# The build must reach the npm registry as this machine does.
npm config get registry | sed 's/^/registry=/' >"$root/root/.npmrc"
certificates=${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}
cat "$certificates" /etc/ssl/certs/ca-certificates.crt >"$root/root/certificates.pem"
echo 'cafile=/root/certificates.pem' >>"$root/root/.npmrc"
touch "$root.done"
