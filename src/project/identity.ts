import { Git } from "../files/git.js";
import { UserError } from "../support/errors.js";
import { toName } from "../threads/syntax/marker.js";
import type { Settings } from "./settings.js";

function gitUserName({ cwd, env }: Settings): string {
  return new Git(cwd, env).attempt("config", "user.name") ?? "";
}

/** The name that a person's comments and replies carry. */
export function authorName(given: string | undefined, settings: Settings): string {
  if (given === undefined)
    return (
      toName(gitUserName(settings)) ||
      toName(settings.env.USER ?? settings.env.USERNAME ?? "") ||
      "author"
    );
  const name = toName(given);
  if (!name) throw new UserError("--as needs a name with a letter or a digit in it.");
  return name;
}
