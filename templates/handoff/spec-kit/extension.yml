schema_version: "1.0"
extension:
  id: spec-review
  name: spec-review
  version: "1.0.0"
  description: Checks a feature for open review threads before it is implemented
requires:
  speckit_version: ">=1.0.0"
provides:
  commands:
    - name: speckit.spec-review.check
      file: commands/check.md
hooks:
  before_implement:
    command: speckit.spec-review.check
    # Left out, this is true, and the agent only offers the check.
    optional: false
