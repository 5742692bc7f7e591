import { useEffect, useRef, useState } from "preact/hooks";
import type { PageState } from "../server/app.js";
import type { Action } from "../view.js";
import { readAddress } from "./address.js";

export type Page = Required<PageState>;

/** Resolves to whether the action was carried out. */
export type Perform = (action: Action) => Promise<boolean>;

export interface Connection {
  page: Page | undefined;
  isLost: boolean;
  /** The page is still that of the file before. */
  isLoading: boolean;
  /** The last refusal or confirmation. */
  notice: string | undefined;
  setNotice(text: string | undefined): void;
  perform: Perform;
  showFile(path: string): void;
  copyFeedback(): Promise<void>;
}

/** A later run on the same port has another token, and refuses this page. */
const isServed = (): Promise<boolean> =>
  fetch(".").then(
    ({ ok }) => ok,
    () => false,
  );

function ended(page: Page): Page {
  const work = page.view.work?.isRunning ? undefined : page.view.work;
  return { ...page, view: { ...page.view, work, isOver: true } };
}

export function useConnection(): Connection {
  const [page, setPage] = useState<Page>();
  const [request, setRequest] = useState({ path: readAddress().file });
  const [answered, setAnswered] = useState<typeof request>();
  // The server follows a rename, so this may no longer be the path that was asked for.
  const followed = useRef(request.path);
  const showFile = (path: string): void => {
    if (path !== followed.current) setRequest({ path });
    followed.current = path;
  };
  const [isLost, setLost] = useState(false);
  const [notice, setNotice] = useState<string>();
  // Once the review has ended, there is no server left to ask.
  const [lastFeedback, setLastFeedback] = useState<string>();

  useEffect(() => {
    const events = new EventSource(`events?file=${encodeURIComponent(request.path)}`);
    events.onmessage = ({ data }) => {
      const update: PageState = JSON.parse(data);
      followed.current = update.view.path;
      setAnswered(request);
      setLost(false);
      setPage((old) => ({
        ...update,
        document: update.document ?? old?.document ?? { html: "", text: "" },
      }));
      if (update.view.isOver) events.close();
    };
    events.onerror = async () => {
      setLost(true);
      if (await isServed()) return;
      setAnswered(request);
      setPage((old) => old && ended(old));
    };
    return () => events.close();
  }, [request]);

  const perform: Perform = async (action) => {
    try {
      const response = await fetch(`action?file=${encodeURIComponent(page?.view.path ?? "")}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(action),
      });
      const { error, feedback } = await response.json();
      setLastFeedback(feedback);
      if (action.type !== "read") setNotice(error);
      return !error;
    } catch {
      setNotice("This review has ended, so nothing was saved. What you wrote is kept here.");
      return false;
    }
  };

  const copyFeedback = async (): Promise<void> => {
    const feedback =
      lastFeedback ??
      (await fetch("feedback").then(
        (response) => (response.ok ? response.text() : undefined),
        () => undefined,
      ));
    if (feedback === undefined)
      return setNotice("Nothing was copied: this review has ended. Its threads are in the files.");
    try {
      await navigator.clipboard.writeText(feedback);
      setNotice("The feedback was copied.");
    } catch {
      setNotice("The feedback could not be copied. It is printed when spec-review exits.");
    }
  };

  const isLoading = answered !== request;
  return { page, isLost, isLoading, notice, setNotice, perform, showFile, copyFeedback };
}
