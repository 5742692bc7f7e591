#!/bin/sh
# Written by "npm run generate". A shell script, since Claude Code runs without Node.
# It always exits 0: Claude Code takes 2 as "block".
program=$(command -v spec-review) || program="${CLAUDE_PROJECT_DIR:-.}/node_modules/.bin/spec-review"
if [ ! -x "$program" ]; then
  printf '%s\n' '{"systemMessage":"spec-review: this plan was not reviewed: the CLI is not installed. With Node 20 or later, run `npm ci && npm link` in a clone of the spec-review repository."}'
elif answer=$(SPEC_REVIEW_FROM_PLUGIN=1 "$program" hook --agent claude --code); then
  printf '%s' "$answer"
else
  printf '%s\n' '{"systemMessage":"spec-review: this plan was not reviewed: the CLI could not run. With Node 20 or later, run `npm ci && npm link` in a clone of the spec-review repository."}'
fi
exit 0
