name: spec-review
description: Review the Markdown specs that a pull request changes, and hold it while serious findings are open.

branding:
  icon: message-square
  color: blue

inputs:
  paths:
    description: Files, folders or globs, separated by spaces or one a line. By default the config's "include", or else all Markdown.
  model:
    description: The model's name. Once set, a run without the key fails, except on a fork.
  api-key:
    description: The key for OpenAI or a compatible server. With neither this nor base-url, only the rules run.
  base-url:
    description: An OpenAI-compatible server.
  fail-on:
    description: critical, high, medium, low or never. By default the base branch's config, or else high.
  reviewers:
    description: Comma-separated reviewers to run. By default, all.
  code:
    description: true to send source code to the model, and check plans against it. By default the base branch's config, or else false.
  mode:
    description: comment, commit or check.
    default: comment
  token:
    description: The token that comments, pushes and sets the status.
    default: ${{ github.token }}

outputs:
  critical:
    description: Open CRITICAL findings.
    value: ${{ steps.review.outputs.critical }}
  high:
    description: Open HIGH findings.
    value: ${{ steps.review.outputs.high }}
  medium:
    description: Open MEDIUM findings.
    value: ${{ steps.review.outputs.medium }}
  low:
    description: Open LOW findings.
    value: ${{ steps.review.outputs.low }}
  total:
    description: All open findings.
    value: ${{ steps.review.outputs.total }}
  passed:
    description: true if the review finished and the gate passed.
    value: ${{ steps.review.outputs.passed }}
  report-path:
    description: The JSON report.
    value: ${{ steps.review.outputs.report-path }}

runs:
  using: composite
  steps:
    # A step of its own, so that no install or build script sees the key or the token.
    - name: Build spec-review
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        npm ci --ignore-scripts --include=dev --no-audit --no-fund && npm run build || {
          echo "spec-review could not be built. It needs Node 20 or later, and npm." >> "$GITHUB_STEP_SUMMARY"
          exit 2
        }
    - name: Review
      id: review
      shell: bash
      run: node "$GITHUB_ACTION_PATH/dist/cli.js" github
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_MODEL: ${{ inputs.model }}
        INPUT_API_KEY: ${{ inputs.api-key }}
        INPUT_BASE_URL: ${{ inputs.base-url }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_REVIEWERS: ${{ inputs.reviewers }}
        INPUT_CODE: ${{ inputs.code }}
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_TOKEN: ${{ inputs.token }}
