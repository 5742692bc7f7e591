name: Spec review

# No "paths" filter: a required check that never starts would hold every other pull request.
# A merge queue waits for its required checks too, hence merge_group.
on:
  pull_request:
  merge_group:

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: spec-review-${{ github.event.pull_request.number || github.ref }}

jobs:
  # Not "spec-review": that is commit mode's status, and requiring the name would require both.
  review-specs:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: <owner>/spec-review@main
        with:
          # Without this secret only the rules run, and the summary says so.
          api-key: ${{ secrets.OPENAI_API_KEY }}
