// Recognises set-ups that the full run is sure to accept. False means "not sure", never "wrong".
import { readFileSync } from "node:fs";

export const CONFIG_NAME = "spec-review.config.json";
export const MARKDOWN_FILE = /\.(?:md|markdown|mdx)$/i;
/** Covers the built-in layouts' templates and archives, which a pattern may reach but not take. */
export const PASSED_OVER =
  /(?:^|\/)(?:node_modules|[._]bmad[^/]*|\.specify|\.planning|\.kiro\/settings|openspec\/(?:AGENTS\.md|schemas)|[._]?(?:archive[sd]?|done|completed))(?:\/|$)/i;
/** The schema says all that there is to check about these. */
const PLAIN_KEYS = new Set(
  `$schema include exclude mdx model failOn rules requiredSections maxFindings maxTokens
  contextWindow linkTokens featureTokens code codeTokens concurrency timeout`.split(/\s+/),
);

/** @typedef {{ [keyword: string]: unknown, properties?: Record<string, Schema>, items?: Schema }} Schema */

/**
 * A keyword that is not known here does not fit.
 * @param {unknown} value
 * @param {Schema | undefined} schema
 * @returns {boolean}
 */
function fits(value, schema) {
  if (!schema || value === null) return false;
  const type = Array.isArray(value) ? "array" : typeof value;
  /** @type {Record<string, (limit: unknown) => boolean>} */
  const checks = {
    $schema: () => true,
    title: () => true,
    description: () => true,
    additionalProperties: () => "properties" in schema,
    type: (name) => (name === "integer" ? Number.isInteger(value) : name === type),
    enum: (choices) => Array.isArray(choices) && choices.includes(value),
    minLength: (limit) => String(value).length >= Number(limit),
    minimum: (limit) => Number(value) >= Number(limit),
    exclusiveMinimum: (limit) => Number(value) > Number(limit),
    maximum: (limit) => Number(value) <= Number(limit),
    items: () => Array.isArray(value) && value.every((item) => fits(item, schema.items)),
    properties: () => {
      const known = new Map(Object.entries(schema.properties ?? {}));
      return Object.entries(Object(value)).every(([key, item]) => fits(item, known.get(key)));
    },
  };
  return Object.entries(schema).every(([keyword, limit]) => checks[keyword]?.(limit));
}

/**
 * For a file, a folder, or a glob with only `*` and `**`. Undefined for any other pattern.
 * @param {string} pattern
 */
function matcher(pattern) {
  const names = pattern.replace(/^\.\/|\/$/g, "").split("/");
  const isPlain = (/** @type {string} */ name) =>
    name === "**" || (/^[\w.* -]+$/.test(name) && !/^\.+$|\*\*/.test(name));
  if (!names.every(isPlain)) return undefined;
  const parts = names.map((name) =>
    name === "**" ? "(?:[^/]+/)*" : `${name.replaceAll(".", "\\.").replaceAll("*", "[^/]*")}/`,
  );
  const start = new RegExp(`^${parts.join("")}`);
  return (/** @type {string} */ file) => start.test(`${file}/`);
}

/**
 * Whether each pattern surely takes a document. One that takes none is a mistake, and fails a run.
 * @param {string[]} patterns
 * @param {string[]} exclude
 * @param {string[]} files
 */
function eachTakesDocument(patterns, exclude, files) {
  const excluded = exclude.map(matcher);
  const documents = files.filter(
    (file) =>
      MARKDOWN_FILE.test(file) &&
      !PASSED_OVER.test(file) &&
      excluded.every((matches) => matches && !matches(file)),
  );
  return patterns.every((pattern) => {
    const matches = matcher(pattern);
    // A hidden folder counts only where the pattern starts with its name.
    const named = pattern.replace(/^\.\//, "").replace(/[^/]*\*.*/, "").length;
    const isVisible = (/** @type {string} */ file) => !/(?:^|\/)\./.test(file.slice(named));
    // "notes.md/**" and "notes.md/" do not name the file notes.md.
    const isFolder = (/** @type {string} */ file) =>
      /\/(?:\*\*\/?)?$/.test(pattern) && !matches?.(file.replace(/\/?[^/]*$/, ""));
    return documents.some((file) => matches?.(file) && isVisible(file) && !isFolder(file));
  });
}

/**
 * @param {NodeJS.ProcessEnv} env
 * @param {{ include?: string[], exclude?: string[], model?: string }} config The base branch's.
 * @param {string[]} files All those of the head.
 */
export function isPlainSetup(env, config, files) {
  const input = (/** @type {string} */ name) => env[`INPUT_${name}`]?.trim() ?? "";
  const schema = JSON.parse(
    readFileSync(new URL("../../config.schema.json", import.meta.url), "utf8"),
  );
  const failOn = input("FAIL_ON").toLowerCase();
  if (!fits(config, schema) || !Object.keys(config).every((key) => PLAIN_KEYS.has(key)))
    return false;
  if (failOn && !fits({ failOn }, schema)) return false;
  if (input("REVIEWERS") || !/^(?:true|false|)$/i.test(input("CODE"))) return false;
  if (Object.keys(env).some((name) => /^(?:SPEC_REVIEW_|OPENAI_BASE_URL$)/.test(name)))
    return false;

  const key = input("API_KEY") || (env.OPENAI_API_KEY?.trim() ?? "");
  const model = input("MODEL") || config.model;
  if (/[^!-~]/.test(key)) return false;
  if (input("BASE_URL")) {
    const url = new URL(input("BASE_URL"));
    if (!model || !/^https?:$/.test(url.protocol) || url.username || url.password) return false;
    if (url.hostname === "api.openai.com" && !key) return false;
  } else if (model && !key) return false;

  const text = env.INPUT_PATHS ?? "";
  const paths = text
    .split(text.includes("\n") ? "\n" : /[\s,]+/)
    .map((path) => path.trim())
    .filter(Boolean);
  const patterns = paths.length > 0 ? paths : config.include;
  if (!patterns) return true;
  return patterns.length > 0 && eachTakesDocument(patterns, config.exclude ?? [], files);
}
