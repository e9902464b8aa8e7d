# Checks the filters on every push and pull request, and publishes the site from the default branch.
# Once, under Settings > Pages, set the source to "GitHub Actions".
name: Filterbook

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    env:
      FILTERBOOK_SOURCE: ${{ vars.FILTERBOOK_SOURCE }}
      # A pull request is checked out as a merge, whose first parent is the base branch as it is now.
      BASE: ${{ github.event_name == 'pull_request' && 'HEAD^1' || '' }}
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install Filterbook
        run: |
          python -m pip install %SOURCE%
      - name: Build the site
        run: |
          # The check below writes the annotations.
          GITHUB_ACTIONS=false filterbook build %SPECS% --output site ${BASE:+--against "$BASE"}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
      - name: Check the requirements
        if: ${{ !cancelled() }}
        run: |
          filterbook check %SPECS% --markdown "$GITHUB_STEP_SUMMARY" ${BASE:+--against "$BASE"}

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
