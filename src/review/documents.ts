import { type Brief, gatherBriefs, type Subject } from "../project/brief.js";
import { byFeature } from "../project/by-feature.js";
import { type Context, loadContext } from "../project/context.js";
import type { InputError } from "../project/discover.js";
import { rulesOnlyChooser, selectDocuments } from "../project/selection.js";
import { rootPathOf, type Settings } from "../project/settings.js";
import { type Baseline, scopeOf } from "../project/since.js";
import type { Skipped } from "../project/skipped.js";
import { fileSource, type Source } from "../project/source.js";
import { withRecorded } from "../threads/decisions/entries.js";
import { commentsDirFor } from "./comment-files.js";
import { runRules } from "./rule-pass.js";
import type { Session } from "./session.js";

/** A document that a round is to review. */
export interface Input {
  source: Source;
  commentsDir?: string;
  /** Boilerplate, such as a checklist, which no model reads. */
  isRulesOnly?: boolean;
  /** With one, only what has changed since then can get new threads. */
  baseline?(): Promise<Baseline | undefined>;
  /** Given by a caller that has loaded it already. */
  context?: Context;
}

export interface Selected {
  paths: string[];
  /** `siblings` are the files that go with them, as absolute paths. */
  features: { inputs: Input[]; siblings: string[] }[];
  errors: InputError[];
  skipped: Skipped[];
}

export async function selectFeatures(
  patterns: readonly string[],
  settings: Settings,
): Promise<Selected> {
  const { paths, errors, skipped, baselineOf } = await selectDocuments(patterns, settings);
  const isRulesOnly = rulesOnlyChooser(patterns, settings);
  const toInput = (path: string): Input => ({
    source: fileSource(path, settings),
    commentsDir: commentsDirFor(path, paths.length, settings),
    isRulesOnly: isRulesOnly(path),
    baseline: () => baselineOf(path),
  });
  const features = byFeature(paths, settings).map(({ paths: own, siblings }) => ({
    inputs: own.map(toInput),
    siblings,
  }));
  return { paths, features, errors, skipped };
}

/** A document as a round found it, with what the rules say of it. */
export interface Loaded extends Subject {
  input: Input;
  baseline?: Baseline;
}

export async function load(input: Input, session: Session): Promise<Loaded> {
  const { source } = input;
  const document = await source.read();
  const context = input.context ?? (await loadContext(source.path, session.settings));
  const baseline = await input.baseline?.();
  const path = rootPathOf(source.path, session.settings);
  const restored = withRecorded({ path, document }, context.decisions.entries);
  return {
    input,
    id: source.id,
    path,
    document,
    context,
    baseline,
    found: runRules(restored, session, context, baseline),
    scope: baseline && session.caller && scopeOf(baseline, document.body),
  };
}

export function briefsFor(loaded: readonly Loaded[], { settings }: Session): Promise<Brief[]> {
  return gatherBriefs(
    loaded.filter(({ input }) => !input.isRulesOnly),
    settings,
  );
}
