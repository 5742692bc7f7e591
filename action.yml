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
    value: ${{ steps.shortcut.outputs.critical || steps.review.outputs.critical }}
  high:
    description: Open HIGH findings.
    value: ${{ steps.shortcut.outputs.high || steps.review.outputs.high }}
  medium:
    description: Open MEDIUM findings.
    value: ${{ steps.shortcut.outputs.medium || steps.review.outputs.medium }}
  low:
    description: Open LOW findings.
    value: ${{ steps.shortcut.outputs.low || steps.review.outputs.low }}
  total:
    description: All open findings.
    value: ${{ steps.shortcut.outputs.total || steps.review.outputs.total }}
  passed:
    description: true if the review finished and the gate passed.
    value: ${{ steps.shortcut.outputs.passed || steps.review.outputs.passed }}
  report-path:
    description: The JSON report.
    value: ${{ steps.shortcut.outputs.report-path || steps.review.outputs.report-path }}

# It uses no other action, so it also starts where actions have to be pinned by SHA.
runs:
  using: composite
  steps:
    # If this step cannot even start, the next ones say why.
    - name: Look for something to review
      id: shortcut
      shell: bash
      run: node "$GITHUB_ACTION_PATH/scripts/action/shortcut.mjs" || true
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
    # A step of its own, so that no install or build script sees the key or the token.
    - name: Build spec-review
      id: build
      if: steps.shortcut.outputs.passed != 'true'
      shell: bash
      run: |
        node "$GITHUB_ACTION_PATH/scripts/action/setup.mjs" || {
          reason="spec-review could not be built. It needs Node 20 or later, npm, and npm's registry."
          echo "$reason" >> "$GITHUB_STEP_SUMMARY"
          echo "::error::$reason"
          exit 2
        }
    - name: Review
      id: review
      if: steps.shortcut.outputs.passed != 'true'
      shell: bash
      run: node "$CLI" github
      env:
        CLI: ${{ steps.build.outputs.cli }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_MODEL: ${{ inputs.model }}
        INPUT_API_KEY: ${{ inputs.api-key }}
        INPUT_BASE_URL: ${{ inputs.base-url }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_REVIEWERS: ${{ inputs.reviewers }}
        INPUT_CODE: ${{ inputs.code }}
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_TOKEN: ${{ inputs.token }}
