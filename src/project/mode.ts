export const MODES = ["spec", "impl"] as const;
export type Mode = (typeof MODES)[number];

export function modeOf(path: string, { mode }: { mode?: Mode }): Mode {
  return mode ?? (/-impl\.mdx?$/.test(path) ? "impl" : "spec");
}
