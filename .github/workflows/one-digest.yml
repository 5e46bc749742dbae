# Builds one toolchain from upstream's servers on three kinds of machine, and fails unless the digests agree.
name: One digest

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.name }}
    runs-on: ubuntu-24.04
    container: ${{ matrix.container }}
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        include:
          - name: ubuntu-bubblewrap
            container: ""
            sandbox: require
            prepare: |
              sudo apt-get update
              sudo apt-get install --yes --no-install-recommends bubblewrap qemu-user
              sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
          - name: ubuntu-chroot
            container: ubuntu:22.04
            sandbox: chroot
            prepare: |
              apt-get update
              apt-get install --yes --no-install-recommends ca-certificates qemu-user
          - name: fedora-chroot
            container: fedora:latest
            sandbox: chroot
            prepare: dnf install --assumeyes gzip tar qemu-user
    env:
      # Set, so that an obstacle is an error and not a build with the machine's own tools.
      XT_ROOT: pinned
      XT_SOURCES: upstream
      XT_SANDBOX: ${{ matrix.sandbox }}
    steps:
      - run: ${{ matrix.prepare }}
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci
      - run: node dist/xt.js realize --sample aarch64-linux-musl --json > report.json
      - run: node --print 'Object.values(require("./report.json").results)[0].digest' > digest
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: digest

  compare:
    needs: build
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v4
      - run: |
          grep . ./*/digest
          test "$(sort --unique ./*/digest | wc --lines)" = 1
