# This workflow has not been run, because Jink has no public host yet. Only actionlint has checked it.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  # A new advisory can appear when nothing has changed.
  schedule:
    - cron: "17 5 * * 1"
  workflow_call:

permissions:
  contents: read

jobs:
  check:
    name: ${{ matrix.task }}
    strategy:
      fail-fast: false
      matrix:
        task: [test, compatibility, deny]
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container:
      # Jink is developed on Debian 12.
      image: rust:1.95-bookworm
      # The ROS 2 tests make network namespaces, and Chromium needs more shared memory than Docker gives.
      options: --init --cap-add=SYS_ADMIN --cap-add=NET_ADMIN --shm-size=2g
    env:
      CARGO_INCREMENTAL: 0
      CARGO_PROFILE_DEV_DEBUG: false
    steps:
      - uses: actions/checkout@v5
        with:
          # `compatibility` needs the commit of the last release.
          fetch-depth: 0
          persist-credentials: false
      - uses: ./.github/actions/set-up
      - run: cargo xtask ${{ matrix.task }}
