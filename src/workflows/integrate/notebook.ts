import { join, relative, resolve } from "node:path";
import { realPath, toPosix } from "../../files/bounds.js";
import { isFeatureRole } from "../../layouts/layout.js";
import { featureOf } from "../../project/feature.js";
import { mayGoWith } from "../../project/ignored.js";
import { linkedFiles } from "../../project/linked.js";
import { listMarkdown } from "../../project/listing.js";
import type { Settings } from "../../project/settings.js";
import { fileSource, memorySource, type Source } from "../../project/source.js";
import { orInputError } from "../../review/report.js";
import { compose, type Document } from "../../threads/document.js";

const MAX_FILES = 80;
const MAX_DEPTH = 4;

export interface Page {
  source: Source;
  /** As it was before this run, and as it is now. */
  before: Document;
  document: Document;
  /** How many links away it is from the document and its feature. */
  depth: number;
  links: string[];
}

/** The files that notes may go into, by their paths from the project root. In a dry run they are copies. */
export class Notebook {
  readonly pages = new Map<string, Page>();
  /** The path of the document itself. */
  readonly home: string;

  private constructor(
    path: string,
    private readonly settings: Settings,
  ) {
    this.home = this.pathOf(resolve(settings.cwd, path));
  }

  /** The document, its feature, and what those link to. `barred` is never among them. */
  static async open(path: string, settings: Settings, barred?: string): Promise<Notebook> {
    const notebook = new Notebook(path, settings);
    const { root, cwd } = settings;
    await notebook.add(notebook.home, 0);
    const siblings = (featureOf(path, settings)?.siblings ?? []).filter(({ role }) =>
      isFeatureRole(role),
    );
    const queue = siblings.map(({ path: sibling }) => ({ path: sibling, depth: 0 }));
    const follow = async (page: Page): Promise<void> => {
      const files = await linkedFiles(page.source.id, page.document.body, {
        root,
        listMarkdown: () => listMarkdown(settings),
      });
      page.links = files.map((file) => notebook.pathOf(file));
      if (page.depth < MAX_DEPTH)
        queue.push(...page.links.map((link) => ({ path: link, depth: page.depth + 1 })));
    };
    await follow(notebook.pages.get(notebook.home) as Page);
    for (const { path: next, depth } of queue) {
      const isBarred = barred !== undefined && next === notebook.pathOf(resolve(cwd, barred));
      if (notebook.pages.has(next) || isBarred || notebook.pages.size >= MAX_FILES) continue;
      if (!mayGoWith(join(root, next), join(root, notebook.home), settings)) continue;
      const page = await orInputError(next, () => notebook.add(next, depth));
      if ("source" in page) await follow(page);
    }
    return notebook;
  }

  private pathOf(file: string): string {
    return toPosix(relative(this.settings.root, realPath(file)));
  }

  private async add(path: string, depth: number): Promise<Page> {
    const { root, cwd, dryRun } = this.settings;
    const file = fileSource(toPosix(relative(realPath(cwd), join(root, path))), this.settings);
    const document = await file.read();
    file.checkWritable();
    const source = dryRun ? memorySource(file.path, compose(document), file.id) : file;
    const page = { source, before: document, document, depth, links: [] };
    this.pages.set(path, page);
    return page;
  }

  async update(path: string, transform: (document: Document) => Document): Promise<void> {
    const page = this.pages.get(path) as Page;
    page.document = (
      await page.source.update((document) => ({ document: transform(document) }))
    ).result.document;
  }
}
