import type { Report } from "../pipeline/report.js";
import type { TextOptions } from "./text.js";

type Formatter = (report: Report, options: TextOptions) => Promise<string>;

export const FORMATS = {
  text: async (report, options) => (await import("./text.js")).formatText(report, options),
  json: async (report) => (await import("./json.js")).formatJson(report),
} satisfies Record<string, Formatter>;

export type Format = keyof typeof FORMATS;
