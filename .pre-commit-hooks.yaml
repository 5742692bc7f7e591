- id: spec-review
  name: spec-review
  description: Review staged Markdown specs, and merge the findings in as threads.
  entry: spec-review review
  language: node
  files: \.(md|markdown|mdx)$
  require_serial: true
- id: spec-review-no-open-threads
  name: no open spec-review threads
  description: Fail while a staged Markdown file has an open thread.
  entry: spec-review status --fail-on low
  language: node
  files: \.(md|markdown|mdx)$
  require_serial: true
