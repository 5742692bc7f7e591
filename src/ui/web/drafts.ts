import { useLayoutEffect, useReducer } from "preact/hooks";
import type { Draft } from "../view.js";
import type { Page } from "./connection.js";

interface Change {
  draft: Draft | undefined;
  /** Why the server has not kept it. */
  problem?: string;
}

/** By file and key, what was typed in this tab, which is newer than what the server last sent. */
const changes = new Map<string, Map<string, Change>>();
const listeners = new Set<(path: string, key: string) => void>();

async function save(path: string, key: string, draft?: Draft): Promise<string | undefined> {
  const body = JSON.stringify({ key, draft, time: performance.timeOrigin + performance.now() });
  try {
    const response = await fetch(`draft?file=${encodeURIComponent(path)}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
      // It outlives a reload, but browsers allow that only to small requests.
      keepalive: body.length < 4000,
    });
    return response.status === 413 ? "It is too long." : (await response.json()).error;
  } catch {
    return "spec-review has stopped.";
  }
}

export function setDraft(path: string, key: string, draft: Draft | undefined): void {
  const own = changes.get(path) ?? new Map<string, Change>();
  const change: Change = { draft, problem: own.get(key)?.problem };
  const notify = (): void => {
    for (const listener of listeners) listener(path, key);
  };
  changes.set(path, own.set(key, change));
  notify();
  void save(path, key, draft).then((problem) => {
    if (problem === change.problem) return;
    change.problem = problem;
    notify();
  });
}

export function draftsIn({ path, drafts }: Page["files"][number]): [string, Draft][] {
  const all = new Map(Object.entries(drafts));
  for (const [key, { draft }] of changes.get(path) ?? [])
    if (draft) all.set(key, draft);
    else all.delete(key);
  return [...all];
}

/** Renders again when the shown file's draft under `key` changes, or with no key, any of its drafts. */
export function useDrafts({ view, files, file }: Page, key?: string): Change {
  const [, render] = useReducer((count: number, _: undefined) => count + 1, 0);
  useLayoutEffect(() => {
    const listener = (path: string, changed: string): void => {
      if (path === view.path && changed === (key ?? changed)) render(undefined);
    };
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }, [view.path, key]);
  return changes.get(view.path)?.get(key ?? "") ?? { draft: files[file]?.drafts[key ?? ""] };
}
