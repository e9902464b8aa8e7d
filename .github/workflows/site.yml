# Tests every push and pull request, and publishes the site from the default branch.
name: Test and publish

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    container: python:3.12-bookworm
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Test
        run: GITHUB_ACTIONS=false bash .ci/run
      - name: Check the requirements
        run: .venv/bin/filterbook check --strict --markdown "$GITHUB_STEP_SUMMARY"
      - name: Build the site
        run: GITHUB_ACTIONS=false make site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install
        run: python -m pip install . pytest hypothesis mpmath
      - name: Build the site
        run: filterbook build --strict --single-file
      - name: Test what differs between systems
        run: python -m pytest tests/publish/test_portability.py tests/test_cases.py tests/dsp/response

  deploy:
    if: github.event_name == 'push' && github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
