import { UserError } from "../../support/errors.js";
import type { Severity } from "../../threads/thread.js";
import { type EditFlags, runAction } from "../thread-edit.js";

interface CommentFlags extends EditFlags {
  anchor?: string;
  line?: number;
  severity?: Severity;
}

export function run([path = "", text = ""]: string[], flags: CommentFlags): Promise<number> {
  const { anchor, line, severity = "MEDIUM" } = flags;
  if (anchor === undefined && line === undefined)
    throw new UserError("Say what the comment is about, with --anchor TEXT or --line N.");
  return runAction(path, { type: "comment", text, severity, anchor, line }, flags);
}
