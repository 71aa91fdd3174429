# This has not been run, because Jink has no public host yet.
name: Set up
description: Installs the README's prerequisites in a `rust:1.95-bookworm` container. `cargo xtask` installs the rest.
runs:
  using: composite
  steps:
    - uses: actions/setup-node@v6
      with:
        node-version: 22
    - shell: bash
      run: |
        apt-get update
        apt-get install --yes --no-install-recommends python3 python3-venv
        # The container's user does not own the checkout.
        git config --global --add safe.directory "$GITHUB_WORKSPACE"
