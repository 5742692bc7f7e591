apply: >-
  Before you write any code, run `{program} status openspec/changes/<id>` for this change.
  If it exits with anything but 0, stop, and show the user what it printed.
archive: >-
  Before you sync specs or archive, run `{program} status openspec/changes/<id>` for this change.
  If it exits with anything but 0, stop, and show the user what it printed.
  Otherwise run `{program} strip openspec/changes/<id> --keep-decisions`,
  so that no review thread is copied into the standing specs.
