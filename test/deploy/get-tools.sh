#!/usr/bin/env bash
# Fetches the programs that the deployment's tests run. Debian 12's kubectl has no current Kustomize.
set -euo pipefail
cd "$(dirname "$0")/.."
./get-debian.sh trixie kubectl prometheus promtool
./get-debian.sh sid nats-server
