import { useEffect, useState } from "preact/hooks";
import type { PageState } from "../server/app.js";
import type { Action } from "../view.js";

export type Page = Required<PageState>;

/** Resolves to whether the action was carried out. */
export type Perform = (action: Action) => Promise<boolean>;

export interface Connection {
  page: Page | undefined;
  isLost: boolean;
  /** The last refusal or confirmation. */
  notice: string | undefined;
  setNotice(text: string | undefined): void;
  perform: Perform;
  showFile(file: number): void;
  copyFeedback(): Promise<void>;
}

export function useConnection(): Connection {
  const [page, setPage] = useState<Page>();
  const [path, showPath] = useState("");
  const showFile = (file: number): void => showPath(page?.files[file]?.path ?? "");
  const [isLost, setLost] = useState(false);
  const [notice, setNotice] = useState<string>();
  // Once the review has ended, there is no server left to ask.
  const [lastFeedback, setLastFeedback] = useState<string>();

  useEffect(() => {
    const events = new EventSource(`events?file=${encodeURIComponent(path)}`);
    events.onmessage = ({ data }) => {
      const update: PageState = JSON.parse(data);
      setLost(false);
      setPage((old) => ({
        ...update,
        document: update.document ?? old?.document ?? { html: "", text: "" },
      }));
      if (update.view.isOver) events.close();
    };
    events.onerror = () => setLost(true);
    return () => events.close();
  }, [path]);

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
      setNotice("spec-review has stopped, so nothing was saved. What you wrote is kept here.");
      return false;
    }
  };

  const copyFeedback = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(lastFeedback ?? (await (await fetch("feedback")).text()));
      setNotice("The feedback was copied.");
    } catch {
      setNotice("The feedback could not be copied. It is printed when spec-review exits.");
    }
  };

  return { page, isLost, notice, setNotice, perform, showFile, copyFeedback };
}
