import type { Feature } from "./place.js";
export const MODES = ["spec", "impl"] as const;
export type Mode = (typeof MODES)[number];

/** spec-kit's `plan.md` has the role of a design, but is a plan all the same. */
export function modeOf(feature: Feature | undefined, { mode }: { mode?: Mode }): Mode {
  return (
    mode ??
    (feature?.role === "tasks" || /(?:^|\/)plan\.md$/.test(feature?.path ?? "") ? "impl" : "spec")
  );
}
