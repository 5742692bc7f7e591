import { posix } from "node:path";
import type { Body } from "../../markdown/body.js";
import { findFrontMatter } from "../../markdown/front-matter.js";
import type { Span } from "../../support/splice.js";
import type { ProjectFiles, RuleInput } from "../rule.js";
import { pathsAs } from "./siblings.js";

/** Read by itself, since an agent's front matter is often invalid YAML elsewhere. */
const DEPENDS_ON = /^depends_on:.*(?:[\r\n]+[ \t-].*)*/m;

/** `03-01-PLAN.md`, `03-01` and `3-1` all give `3-1`. */
function idOf(name: string): string {
  return name.replace(/^PLAN-(\d+).*/, "$1").replace(/-PLAN(?:\.md)?$|\b0+(?=\d)/g, "");
}

function dependsOnField({ text }: Body): { at: Span; ids: string[] } | undefined {
  const { value = "" } = findFrontMatter(text) ?? {};
  const field = DEPENDS_ON.exec(value);
  if (!field || /^status: *["']?superseded/m.test(value)) return undefined;
  const start = text.indexOf(value) + field.index;
  const names = field[0].replace(/^depends_on:|#.*/g, "").match(/\w[\w.-]*/g) ?? [];
  return { at: { start, end: start + field[0].trimEnd().length }, ids: names.map(idOf) };
}

function idsAwaitedBy({ read }: ProjectFiles, path: string): string[] {
  const body = read(`/${path}`);
  return (body && dependsOnField(body)?.ids) ?? [];
}

/** Where each plan is a file, the shortest chain of `depends_on` that leads back to this one. */
export function cycleOfPlanFiles(input: RuleInput): { at: Span; labels: string[] } | undefined {
  const { body, feature } = input;
  const field = feature?.role === "tasks" && dependsOnField(body);
  if (!field) return undefined;
  const byId = new Map<string, string>();
  for (const path of [...pathsAs(feature.siblings, "tasks"), feature.path]) {
    const id = idOf(posix.basename(path));
    // Within its phase, `03-01` is also called `01`.
    byId.set(id, path).set(id.replace(/.*-/, ""), path);
  }
  const chains = new Map([[feature.path, [feature.path]]]);
  for (const [path, chain] of chains) {
    const ids = path === feature.path ? field.ids : input.share(idsAwaitedBy, path);
    for (const next of ids.flatMap((id) => byId.get(id) ?? [])) {
      if (next === feature.path)
        return { at: field.at, labels: chain.map((each) => posix.basename(each, ".md")) };
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}
