import { statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { isPermitted, linkTarget, realPath, toPosix } from "../files/bounds.js";
import type { Body } from "../markdown/body.js";
import { parse } from "../markdown/parse.js";
import { outlineOf, splitSections } from "../markdown/sections.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { estimateTokens } from "../models/tokens.js";
import { linksOf, localPath } from "../rules/support/links.js";
import { passagesOf } from "../rules/support/prose.js";
import { UserError } from "../support/errors.js";
import { type ContextItem, type ContextOptions, readContextText } from "./context.js";

const MAX_FILES_READ = 30;

export interface LinkOptions extends ContextOptions {
  /** Tokens for all the linked files together. */
  budget: number;
  /** Every Markdown file of the project, for wikilinks, which give a name and no path. */
  listMarkdown(): Promise<string[]>;
}

function isMarkdownInProject(root: string, file: string): boolean {
  try {
    return isPermitted(root, file) && MARKDOWN_FILE.test(realPath(file)) && statSync(file).isFile();
  } catch {
    return false;
  }
}

async function linkedFiles(
  document: string,
  body: Body,
  { root, listMarkdown }: LinkOptions,
): Promise<string[]> {
  const folder = dirname(document);
  const usable = (file: string): boolean => isMarkdownInProject(root, file);
  const paths = new Set(
    linksOf(body)
      .map(({ url }) => localPath(url) ?? "")
      .filter((path) => MARKDOWN_FILE.test(path)),
  );
  const files = [...paths].map((path) => linkTarget(root, folder, path)).filter(usable);
  const names = passagesOf(body).flatMap(({ words }) =>
    [...words.matchAll(/\[\[([^[\]|#\n]{1,200})[^[\]\n]{0,200}\]\]/g)].map(([, name = ""]) =>
      name.replace(/\\$/, "").trim(),
    ),
  );
  for (const name of [...new Set(names)].slice(0, MAX_FILES_READ * 2)) {
    const path = MARKDOWN_FILE.test(name) ? name : `${name}.md`;
    const isNamed = (file: string): boolean =>
      toPosix(file).toLowerCase().endsWith(`/${path.toLowerCase()}`);
    const file =
      [join(folder, path), join(root, path)].find(usable) ??
      (await listMarkdown()).filter(isNamed).find(usable);
    if (file) files.push(file);
  }
  return [...new Set(files.map(realPath))];
}

/** The Markdown files that the document links to: whole where they fit, else as an outline. */
export async function followLinks(
  path: string,
  body: Body,
  known: readonly ContextItem[],
  options: LinkOptions,
): Promise<ContextItem[]> {
  if (options.budget === 0) return [];
  const { root } = options;
  const document = realPath(resolve(options.cwd, path));
  const skipped = new Set([document, ...known.map((item) => realPath(resolve(root, item.path)))]);
  const files = (await linkedFiles(document, body, options)).filter((file) => !skipped.has(file));
  const read = (file: string): Promise<string | undefined> =>
    readContextText(file, options).catch((error: unknown) => {
      if (error instanceof UserError) return undefined;
      throw error;
    });
  const items: ContextItem[] = [];
  let left = options.budget;
  for (const [index, file] of files.entries()) {
    const whole = index < MAX_FILES_READ ? await read(file) : undefined;
    // Some room is kept back, so that one long file leaves the later ones their outlines.
    const spare = Math.min((files.length - index - 1) * 100, left / 4);
    const fits = whole !== undefined && estimateTokens(whole) <= left - spare;
    const text =
      fits || !whole
        ? whole
        : outlineOf(splitSections(parse(whole, { blocksOnly: true }), whole.length));
    const isSent = text !== undefined && (fits || (text !== "" && estimateTokens(text) <= left));
    if (isSent) left -= estimateTokens(text);
    items.push({
      path: toPosix(relative(root, file)),
      kind: "link",
      sent: isSent ? (fits ? "whole" : "outline") : "omitted",
      text: isSent ? text : "",
    });
  }
  return items;
}
