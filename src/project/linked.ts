import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isPermitted, linkTarget, realPath, toPosix } from "../files/bounds.js";
import type { Body } from "../markdown/body.js";
import { linksOf, localPath } from "../markdown/links.js";
import { passagesOf } from "../markdown/prose.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import type { ContextItem, ContextOptions } from "./context.js";
import { isLogFile } from "./decision-log.js";
import { fitFiles } from "./fit.js";

const MAX_WIKILINKS = 60;

export interface LinkOptions extends ContextOptions {
  /** Tokens for all the linked files together. */
  budget: number;
  /** Every Markdown file of the project, for wikilinks, which give a name and no path. */
  listMarkdown(): Promise<string[]>;
  maySend(file: string, document: string): boolean;
}

function isMarkdownInProject(root: string, file: string): boolean {
  try {
    return isPermitted(root, file) && MARKDOWN_FILE.test(realPath(file)) && statSync(file).isFile();
  } catch {
    return false;
  }
}

export async function linkedFiles(
  document: string,
  body: Body,
  { root, listMarkdown }: Pick<LinkOptions, "root" | "listMarkdown">,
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
  for (const name of [...new Set(names)].slice(0, MAX_WIKILINKS)) {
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

/** The Markdown files that the documents link to: whole where they fit, else as an outline. */
export async function followLinks(
  documents: readonly { file: string; body: Body }[],
  known: readonly ContextItem[],
  options: LinkOptions,
): Promise<ContextItem[]> {
  if (options.budget === 0) return [];
  const files = new Set<string>();
  for (const { file, body } of documents)
    for (const linked of await linkedFiles(file, body, options))
      if (!isLogFile(linked) && options.maySend(linked, file)) files.add(linked);
  for (const { file } of documents) files.delete(file);
  for (const { path } of known) files.delete(realPath(resolve(options.root, path)));
  return fitFiles(
    [...files].map((file) => ({ file, kind: "link" })),
    options.budget,
    options,
  );
}
