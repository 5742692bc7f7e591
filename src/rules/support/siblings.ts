import { posix } from "node:path";
import type { Role } from "../../layouts/layout.js";
import type { Body } from "../../markdown/body.js";
import type { RuleInput } from "../rule.js";

/** The feature's other documents in these roles. Undefined if one cannot be read: it may hold anything. */
export function readSiblings(
  { feature, read }: RuleInput,
  ...roles: Role[]
): { name: string; body: Body }[] | undefined {
  const wanted = feature?.siblings.filter(({ role }) => roles.includes(role)) ?? [];
  const found = wanted.flatMap(({ path }) => {
    const body = read(`/${path}`);
    return body ? [{ name: posix.basename(path), body }] : [];
  });
  return found.length === wanted.length ? found : undefined;
}
