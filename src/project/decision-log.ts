import { existsSync, lstatSync } from "node:fs";
import { basename, dirname, join, posix, relative, resolve } from "node:path";
import { isInside, isPermitted, realPath, toPosix } from "../files/bounds.js";
import { readCompanion } from "../files/file.js";
import { placeOf } from "../layouts/place.js";
import { folder } from "../layouts/plain.js";
import { checkLimits } from "../markdown/limits.js";
import { naming, UserError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { Recorded } from "../threads/decisions/entries.js";
import { FEATURE_LOG, isDecisionLog, type Log, readLog } from "../threads/decisions/log.js";
import type { Settings } from "./settings.js";

/** What the logs hold for some documents. */
export interface Decisions {
  entries: Recorded[];
  warnings: { line: null; message: string }[];
}

export const isLogFile = (file: string): boolean => isDecisionLog(file, existsSync);

const logBeside = (file: string): string => file.replace(/(?:\.[^./\\]*)?$/, ".decisions.md");

/** True of a broken link too. */
export const isThere = (file: string): boolean =>
  existsSync(dirname(file)) && lstatSync(file, { throwIfNoEntry: false }) !== undefined;

/** From the project root. Undefined where the layout gives the feature no folder of its own. */
function featureFolderOf(path: string, { layouts }: Settings): string | undefined {
  const place = placeOf(layouts, path);
  if (place?.layout === folder) return posix.dirname(path);
  if (place?.feature === undefined)
    return place?.layout.sharedLogIn && place.base + place.layout.sharedLogIn;
  const { layout, role, feature, home } = place;
  const names = (layout.documents[role] ?? [])
    .flatMap((pattern) => pattern.split("/").slice(0, -1))
    .filter((name) => name.includes("{feature}"))
    .map((name) => name.replace("{feature}", () => feature));
  const folders = path.split("/").slice(0, -1);
  const depth = home ? home.split("/").length : 0;
  const last = folders.findIndex((name, index) => index >= depth && names.includes(name));
  return last < 0 ? undefined : folders.slice(0, last + 1).join("/");
}

/** The log that a document's decisions go to. Both are absolute paths. */
export function logFor(file: string, settings: Settings): string {
  const own = featureFolderOf(toPosix(relative(settings.root, file)), settings);
  return own === undefined ? logBeside(file) : join(settings.root, own, FEATURE_LOG);
}

/** A link from a stranger's checkout could lead to a secret, or to a script that an entry would be added to. */
export function assertUsable(log: string, name: string, { root }: Settings): void {
  const target = realPath(log);
  const isLog = basename(target) === basename(log) || isLogFile(target);
  if (isLog && isPermitted(isInside(root, log) ? root : dirname(log), log)) return;
  throw new UserError(
    `${name}: this link leads outside the project, or to a file that is no log of decisions. Replace it with a file.`,
  );
}

/** A folder that was moved or archived may fit another layout by now, so each folder above counts. */
function logsAround(file: string, settings: Settings): string[] {
  const logs = new Set([logFor(file, settings), logBeside(file)]);
  for (let path = file; path !== settings.root && isInside(settings.root, path); ) {
    path = dirname(path);
    logs.add(join(path, FEATURE_LOG));
  }
  return [...logs].filter(isThere);
}

async function openLog(log: string, name: string, settings: Settings): Promise<Log> {
  assertUsable(log, name, settings);
  const text = await readCompanion(name, { ...settings, cwd: realPath(settings.cwd) });
  // Each document of a feature asks for the same log.
  return settings.documentCache.memo.get([readLog, text], () => {
    naming(name, () => checkLimits(text, false));
    return readLog(text);
  });
}

/** All of each document's own log, and what other logs say of it. `paths` are from the project root. */
export async function readDecisions(
  paths: readonly string[],
  settings: Settings,
): Promise<Decisions> {
  const fromRoot = (file: string): string => toPosix(relative(settings.root, file));
  const entries = new Map<string, Recorded>();
  const warnings = new Set<string>();
  for (const path of paths.filter((each) => each !== "-")) {
    const file = resolve(settings.root, path);
    for (const log of logsAround(file, settings)) {
      const name = toPosix(relative(realPath(settings.cwd), log));
      const isOwn = log === logFor(file, settings);
      const pathOf = (written: string): string => fromRoot(resolve(dirname(log), written));
      // An entry is one line, so a run of spaces in a file's name became one.
      const isAbout = (written = ""): boolean => oneLine(pathOf(written)) === oneLine(path);
      try {
        const { entries: all, unreadable } = await openLog(log, name, settings);
        for (const [index, entry] of all.entries()) {
          const recorded = { ...entry, log: fromRoot(log) };
          const key = `${index} ${log}`;
          if (isAbout(entry.file)) entries.set(key, { ...recorded, path });
          else if (isOwn && !entries.has(key))
            entries.set(key, { ...recorded, path: pathOf(entry.file) });
        }
        for (const { line, message, file: written } of unreadable) {
          const namesNone = !written || !existsSync(resolve(dirname(log), written));
          if (namesNone ? isOwn : isAbout(written)) warnings.add(`${name}:${line}: ${message}`);
        }
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        warnings.add(`${error.message} Until then its entries count for nothing.`);
      }
    }
  }
  return {
    entries: [...entries.values()],
    warnings: [...warnings].map((message) => ({ line: null, message })),
  };
}
