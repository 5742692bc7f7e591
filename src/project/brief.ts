import { dirname, join, resolve } from "node:path";
import { realPath } from "../files/bounds.js";
import { isRulesOnly } from "../layouts/index.js";
import { isFeatureRole, precedes, type Role, readingOrder } from "../layouts/layout.js";
import { type Feature, placeOf, type Sibling } from "../layouts/place.js";
import { withoutScratchpad } from "../markdown/scratchpad.js";
import { withoutPayloads } from "../models/payloads.js";
import { estimateTokens, roomIn } from "../models/tokens.js";
import type { RuleFinding } from "../rules/run.js";
import { UserError } from "../support/errors.js";
import type { Span } from "../support/splice.js";
import type { Recorded } from "../threads/decisions/entries.js";
import type { Named } from "../threads/named.js";
import { type Context, type ContextItem, readDocument } from "./context.js";
import { readDecisions } from "./decision-log.js";
import { featureOf, isPaired } from "./feature.js";
import { fitFiles, type Offered } from "./fit.js";
import { mayGoWith } from "./ignored.js";
import { followLinks } from "./linked.js";
import { listMarkdown } from "./listing.js";
import { pack } from "./pack.js";
import { type Settings, typedPathOf } from "./settings.js";
import type { Scope } from "./since.js";
import { changeBetween, comparableBody, type TextChange } from "./text-change.js";

/** A document that a model is asked about. */
export interface Subject extends Named {
  /** The `id` of its source. */
  id: string;
  context: Context;
  /** What the rules found. */
  found: readonly RuleFinding[];
  /** Set when only a change is under review. */
  scope?: Scope;
  /** Set when only this much of it fits the prompt. */
  part?: Span;
}

/** What one prompt holds of a feature: all of it, unless it is too large. */
export interface Brief {
  /** The file or folder, for progress lines. */
  label: string;
  subjects: readonly Subject[];
  context: readonly ContextItem[];
  /** The feature's documents among the context, with their threads. */
  siblings: readonly Named[];
  /** Under `--since`, the edits to all these. */
  changes: readonly TextChange[];
  /** What the logs record of all these. */
  recorded: readonly Recorded[];
}

export const isOfFeature = ({ kind }: Pick<ContextItem, "kind">): boolean =>
  kind === "spec" || kind === "sibling";

function kindOfSibling(role: Role, own: Role): ContextItem["kind"] {
  if (role === "principles" || role === "standing") return role;
  return precedes(role, own) ? "spec" : "sibling";
}

/** A story is built from the PRD and the epics, which all stories share, and not from another story. */
function isUpstream({ path, role }: Sibling, feature: Feature): boolean {
  const isShared = placeOf([feature.layout], path)?.feature === undefined;
  return (
    readingOrder(role) < readingOrder(feature.role) || (isShared && feature.feature !== undefined)
  );
}

/** A document's siblings and principles. Of those that this run reviews too, a plan gets its spec, but a spec not its plan. */
function siblingsToSend({ feature }: Context, inRun: ReadonlySet<string>, root: string): Offered[] {
  if (!feature) return [];
  return (
    feature.siblings
      .filter((sibling) => !inRun.has(sibling.path) || isUpstream(sibling, feature))
      // Of `X.md` and its pair, the context already holds those that are wanted.
      .filter(({ path }) => !isPaired(feature.path, path) && !isRulesOnly(feature.layout, path))
      .map(({ path, role }) => ({
        file: join(root, path),
        kind: kindOfSibling(role, feature.role),
        excerpt: role === "principles" ? feature.layout.principlesIn : undefined,
      }))
  );
}

async function contextFor(
  subjects: readonly Subject[],
  inRun: ReadonlySet<string>,
  settings: Settings,
): Promise<ContextItem[]> {
  const { linkTokens, featureTokens, contextWindow, root } = settings;
  const taken = new Set(subjects.map(({ path }) => join(root, path)));
  const isFirst = (file: string): boolean => taken.size < taken.add(file).size;
  const fileOf = (path: string): string =>
    path === "-" ? join(realPath(settings.cwd), path) : join(root, path);
  const filesInRun = new Set([...inRun].map(fileOf));
  const maySend = (file: string, document: string): boolean =>
    filesInRun.has(file) || mayGoWith(file, document, settings);
  const named = subjects
    .flatMap(({ path, context }) =>
      context.items.filter((item) => !item.isImplied || maySend(fileOf(item.path), fileOf(path))),
    )
    .filter(({ path }) => isFirst(join(root, path)));
  const offered = (featureTokens > 0 ? subjects : [])
    .flatMap(({ path, context }) =>
      siblingsToSend(context, inRun, root).filter(({ file }) => maySend(file, fileOf(path))),
    )
    .filter(({ file }) => isFirst(file));
  // A spec too long to fit beside its plan is sent as an outline.
  const long = named.filter(
    ({ kind, text }) =>
      kind === "spec" && estimateTokens(withoutPayloads(text)) > roomIn(contextWindow) * 0.75,
  );
  offered.unshift(...long.map(({ path, kind }) => ({ file: join(root, path), kind })));
  const items = [
    ...named.filter((item) => !long.includes(item)),
    ...(await fitFiles(offered, Math.min(featureTokens, roomIn(contextWindow) / 4), settings)),
  ];
  const from = subjects.map(({ path, document }) => ({
    file: fileOf(path),
    body: withoutScratchpad(document.body),
  }));
  const linked = await followLinks(from, items, {
    ...settings,
    budget: Math.min(linkTokens, roomIn(contextWindow) / 10),
    maySend,
    listMarkdown: () => listMarkdown(settings),
  });
  return [...items, ...linked];
}

/** The other files that went with a document, as its report lists them. */
export function contextOf(subject: Subject, brief: Brief): Omit<ContextItem, "text">[] {
  const roleOf = ({ context }: Subject): Role => context.feature?.role ?? "supporting";
  return [
    ...brief.subjects
      .filter((other) => other !== subject)
      .map((other) => ({
        path: other.path,
        kind: kindOfSibling(roleOf(other), roleOf(subject)),
        sent: "whole" as const,
      })),
    ...brief.context.map(({ path, kind, sent }) => ({ path, kind, sent })),
    ...[...new Set(brief.recorded.map(({ log }) => log))].map((path) => ({
      path,
      kind: "decisions" as const,
      sent: "excerpt" as const,
    })),
  ];
}

/** A feature's documents, in reading order, as the prompts that cover them. */
export async function gatherBriefs(all: readonly Subject[], settings: Settings): Promise<Brief[]> {
  const { featureTokens, contextWindow, root } = settings;
  const inRun = new Map(all.map(({ path, document }) => [path, document]));
  const paths = new Set(inRun.keys());
  const changes: TextChange[] = [];
  const sized = [];
  for (const subject of all) {
    const { path, document, scope } = subject;
    const text = comparableBody(document.body);
    sized.push({ subject, path, tokens: estimateTokens(withoutPayloads(text)) });
    const before = scope ? comparableBody(scope.before) : text;
    if (before !== text) changes.push(await changeBetween(path, before, text));
  }
  const briefs: Brief[] = [];
  for (const group of pack(sized, Math.min(featureTokens * 2, roomIn(contextWindow) * 0.65))) {
    const subjects = group.map(({ subject }) => subject);
    const first = subjects[0]?.path ?? "";
    const context = await contextFor(subjects, paths, settings);
    const siblings = [];
    for (const { path, sent } of context.filter(isOfFeature)) {
      if (sent === "omitted") continue;
      const document = inRun.get(path) ?? (await readDocument(join(root, path), settings));
      siblings.push({ path, document });
    }
    const shown = new Set([...subjects, ...siblings].map(({ path }) => path));
    const recorded = (await readDecisions([...shown], settings)).entries.filter(({ log, path }) =>
      [log, path].every((each) => mayGoWith(join(root, each), join(root, first), settings)),
    );
    briefs.push({
      label: typedPathOf(subjects.length > 1 ? dirname(first) : first, settings),
      subjects,
      context,
      siblings,
      recorded,
      changes: changes.filter(({ path }) => shown.has(path)),
    });
  }
  return briefs;
}

/** The other documents of these files' features, for their threads. One that cannot be read has none. */
export async function readSiblings(paths: readonly string[], settings: Settings): Promise<Named[]> {
  const { root, cwd } = settings;
  const siblings = paths.flatMap((own) =>
    (featureOf(own, settings)?.siblings ?? []).filter(({ path }) =>
      mayGoWith(join(root, path), resolve(cwd, own), settings),
    ),
  );
  const named: Named[] = [];
  for (const path of new Set(
    siblings.flatMap(({ path, role }) => (isFeatureRole(role) ? path : [])),
  )) {
    try {
      named.push({ path, document: await readDocument(join(root, path), settings) });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  return named;
}
