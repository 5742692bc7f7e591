import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { findRoot, isPermitted, realPath } from "../files/bounds.js";
import { shortDigest } from "../support/digest.js";
import { fileError } from "../support/errors.js";
import { isRecord } from "../support/json.js";

export type Decision = "approved" | "changes-requested";

type Entry =
  /** `round` counts the decisions that its process had made before the document joined the review. */
  | { type: "opened"; pid: number; round?: number }
  /** `revision` is the text that was judged, and `blocks` the digests of its blocks. */
  | { type: Decision; by: string; revision: string; blocks: string[] }
  | { type: "left"; pid: number }
  | { type: "read"; by: string; marks: string[] }
  | { type: "watching"; pid: number }
  /** A `watch` has ended by telling its agent to watch again, which is expected by the time `until`. */
  | { type: "returning"; until: number }
  /** The agent has been told of the first `count` events. */
  | { type: "delivered"; by: string; count: number };

/** Earlier releases wrote neither field. */
export type JournalEvent = Entry & {
  /** The process that wrote it. A pid would not do, since a later process can have the same one. */
  writer?: string;
  /** From the journal's root. */
  document?: string;
};

const FOLDER = ".spec-review";
const WRITER = randomUUID();

const FIELDS: Record<JournalEvent["type"], string[]> = {
  opened: ["pid"],
  approved: ["revision", "blocks"],
  "changes-requested": ["revision", "blocks"],
  left: ["pid"],
  read: ["marks"],
  watching: ["pid"],
  returning: ["until"],
  delivered: ["count"],
};

function parseLine(line: string): JournalEvent[] {
  try {
    const event: unknown = JSON.parse(line);
    const isWhole =
      isRecord(event) &&
      FIELDS[event.type as JournalEvent["type"]]?.every((field) => field in event);
    return isWhole ? [event as JournalEvent] : [];
  } catch {
    // Torn by a crash.
    return [];
  }
}

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return isRecord(error) && error.code === "EPERM";
  }
}

function readEvents(root: string, path: string): JournalEvent[] {
  try {
    const text = isPermitted(root, path) ? fs.readFileSync(path, "utf8") : "";
    return text.split("\n").flatMap(parseLine);
  } catch {
    return [];
  }
}

/** The documents under `root` that one of these processes approved, as absolute paths. */
export function approvedBy(root: string, writers: ReadonlySet<string | undefined>): string[] {
  const folder = join(root, FOLDER);
  return (fs.existsSync(folder) ? fs.readdirSync(folder) : [])
    .filter((name) => name.endsWith(".jsonl"))
    .flatMap((name) => readEvents(root, join(folder, name)))
    .flatMap(({ type, writer, document }) =>
      type === "approved" && typeof document === "string" && writers.has(writer)
        ? join(root, document)
        : [],
    );
}

/** The events of a document's review rounds. It holds no thread, and can be deleted at any time. */
export class Journal {
  readonly path: string;
  readonly root: string;
  private readonly document: string;

  constructor(document: string) {
    const real = realPath(document);
    // Found from the document, so that it does not matter where each side was started.
    this.root = findRoot(dirname(real));
    this.document = relative(this.root, real);
    this.path = join(
      this.root,
      FOLDER,
      `${basename(real).slice(0, 40)}-${shortDigest(6, this.document)}.jsonl`,
    );
  }

  read(): JournalEvent[] {
    return readEvents(this.root, this.path);
  }

  /** The blocks of the text at the last decision. They are kept apart, since `watch` reads the events all the time. */
  textsOf(revision: string): string[] | undefined {
    try {
      const kept: unknown =
        isPermitted(this.root, this.textsPath) &&
        JSON.parse(fs.readFileSync(this.textsPath, "utf8"));
      const isCurrent = isRecord(kept) && kept.revision === revision;
      return isCurrent && Array.isArray(kept.texts) ? kept.texts.map(String) : undefined;
    } catch {
      return undefined;
    }
  }

  keepTexts(revision: string, texts: readonly string[]): void {
    this.write(this.textsPath, fs.constants.O_TRUNC, JSON.stringify({ revision, texts }));
  }

  private get textsPath(): string {
    return this.path.replace(/\.jsonl$/, ".texts.json");
  }

  delete(): void {
    for (const path of [this.path, this.textsPath])
      if (isPermitted(this.root, path)) fs.rmSync(path, { force: true });
  }

  append(entry: Entry): void {
    const event: JournalEvent = { ...entry, writer: WRITER, document: this.document };
    // The leading line end keeps this event apart from a line that a crash cut short.
    this.write(
      this.path,
      fs.constants.O_APPEND,
      `\n${JSON.stringify({ ...event, at: new Date().toISOString() })}`,
    );
  }

  private write(path: string, mode: number, text: string): void {
    try {
      const ignore = join(dirname(path), ".gitignore");
      if (realPath(dirname(path)) !== dirname(path))
        throw new Error("its folder is a symbolic link. Remove the link");
      fs.mkdirSync(dirname(path), { recursive: true });
      if (!fs.lstatSync(ignore, { throwIfNoEntry: false })) fs.writeFileSync(ignore, "*\n");
      const { O_WRONLY, O_CREAT, O_NOFOLLOW = 0 } = fs.constants;
      const descriptor = fs.openSync(path, O_WRONLY | O_CREAT | O_NOFOLLOW | mode);
      fs.writeFileSync(descriptor, text);
      fs.closeSync(descriptor);
    } catch (error) {
      throw fileError(path, "write", error);
    }
  }
}
