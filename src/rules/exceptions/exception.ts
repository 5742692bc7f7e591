import type { Example, Exception } from "../rule.js";

export function isExcepted<Case>(exceptions: readonly Exception<Case>[], found: Case): boolean {
  return exceptions.some((exception) => exception.applies(found));
}

/** An example that is one document of a spec-kit feature. */
export function inFeature(name: string, markdown: string): Example {
  return { path: `specs/001-export/${name}`, markdown };
}
