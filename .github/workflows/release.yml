# This workflow has not been run, because Jink has no public host yet. Only actionlint has checked it.
# A tag such as v0.2.0 gives a draft release. A run that is started by hand only keeps the files.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  archive-and-wheel:
    strategy:
      matrix:
        include:
          - { arch: x86_64, runner: ubuntu-24.04 }
          - { arch: aarch64, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    # A program needs about as recent a glibc as the system that built it, and this is older than the runner's.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: ./.github/actions/set-up
      - run: cargo xtask dist
      - run: cargo xtask wheel
      - name: Fly the archive and the wheel
        run: |
          mkdir /tmp/trial && cd /tmp/trial
          tar -xzf "$GITHUB_WORKSPACE"/target/dist/*.tar.gz --strip-components=1
          ./jink run examples/forest.toml
          python3 -m venv venv
          venv/bin/pip install "$GITHUB_WORKSPACE"/target/dist/*.whl
          venv/bin/python -c "import jink; print(jink.run('examples/forest.toml').outcome)"
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.arch }}
          path: target/dist/*
          if-no-files-found: error

  onboard-for-aarch64:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: ./.github/actions/set-up
      - name: Build the archive, and fly it under QEMU
        run: cargo xtask test-aarch64
      - uses: actions/upload-artifact@v5
        with:
          name: onboard-aarch64
          path: target/dist/*
          if-no-files-found: error

  draft:
    if: github.event_name == 'push'
    needs: [test, archive-and-wheel, onboard-for-aarch64]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v6
        with:
          merge-multiple: true
      - name: Check that the tag names the version that was built
        run: test -f "jink-${GITHUB_REF_NAME#v}-x86_64-linux.tar.gz"
      - run: sha256sum -- *.tar.gz *.whl > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes ./*
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
