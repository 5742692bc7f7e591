import { dirname } from "node:path";
import { isPermitted, linkTarget } from "../files/bounds.js";
/** Whether the file that a link names is there. Undefined where that may not be asked. */
export type LinkCheck = (path: string) => boolean | undefined;

export function linkCheck(
  document: string,
  root: string,
  has: (file: string) => boolean,
): LinkCheck {
  const folder = dirname(document);
  const answers = new Map<string, boolean | undefined>();
  return (path) => {
    const file = linkTarget(root, folder, path);
    if (!answers.has(file)) answers.set(file, isPermitted(root, file) ? has(file) : undefined);
    return answers.get(file);
  };
}
